// What the CLI and the plugin both know of the database stack, whose template is aws/database.yml.

import { type DatabaseTarget, describeDatabase, isLoopback } from './database-url';

export const STACK_NAME = /^[A-Za-z][A-Za-z\d-]{0,127}$/;
export const STACK_NAME_RULE = "must be a stack's name: a letter, followed by letters, digits and hyphens";

export const STACK_OUTPUTS = [
  'DatabaseUrl',
  'OwnerDatabaseUrl',
  'ClusterArn',
  'DatabaseSecretArn',
  'JwtSecretArn',
] as const;
export type StackOutputs = Record<(typeof STACK_OUTPUTS)[number], string>;

/**
 * For a stack beside another DATABASE_URL. A database on this machine is for development, and gives way with the warning
 * that this returns. Any other database may be the one that was meant, so that is an error.
 */
export function overrideDatabase(stack: string, given: DatabaseTarget, remedy: string): string {
  const names = `DATABASE_URL names ${describeDatabase(given)}`;
  if (given.driver === 'sqlite' || (given.driver === 'mysql' && isLoopback(given.host)))
    return `${names}, which is ignored: the database is that of the stack ${stack}.`;
  throw new Error(`${names}, and the stack ${stack} has a database too. ${remedy}`);
}
