// `rolegate setup` with `--from-snapshot` or `--from-stack`.

import { ClientError } from '../../base/client-error';
import { PARAMETERS, type Parameters } from '../../stack/template';
import type { Sql } from '../../store/db/database';
import { pageOfEntries } from '../../store/history/entries';
import { loadCloudFormation } from '../stack';

export interface RestoreOptions {
  fromSnapshot?: string;
  fromStack?: string;
  at?: string;
  parameter?: Parameters;
}

/** The parameters that name the backup. A copy of a stack starts with that stack's sizes too. The old stack is only read. */
export async function restoreParameters({
  fromSnapshot,
  fromStack,
  at,
  parameter,
}: RestoreOptions): Promise<Parameters> {
  if (at !== undefined && fromStack === undefined) throw new ClientError('invalid-input', '--at needs --from-stack');
  if (fromStack === undefined) return fromSnapshot === undefined ? {} : { SnapshotIdentifier: fromSnapshot };
  if (parameter?.EngineVersion)
    throw new ClientError(
      'invalid-input',
      "A restore with --from-stack keeps the old cluster's version. Set EngineVersion afterwards, with --update.",
    );
  const old = await (await loadCloudFormation()).openStack(fromStack);
  const { ClusterArn } = await old.outputs();
  const sizes = Object.entries((await old.state())?.parameters ?? {}).filter(
    ([name]) => name in PARAMETERS && name !== 'EngineVersion',
  );
  return {
    ...Object.fromEntries(sizes),
    SourceDBClusterIdentifier: String(ClusterArn.split(':').at(-1)),
    ...(at === undefined ? { UseLatestRestorableTime: 'true' } : { RestoreToTime: at }),
  };
}

export async function describeRestore(db: Sql, stack: string): Promise<string[]> {
  const [last] = (await pageOfEntries(db, { q: '', offset: 0, limit: 1 })).items;
  return [
    `The data is that of the backup. ${last ? `The last change in its history is from ${last.at}: ${last.summary}` : 'Its history is empty.'}`,
    'Whatever was revoked after the backup is back: API keys, roles, old passwords, and users and subjects who were locked or blocked. Revoke them again.',
    'The stack has a new signing key, so all tokens and session cookies have ended, unless a service sets its own JWT_SECRET_ARN.',
    `Each service uses its old database until you give it "stack: ${stack}" and deploy it.`,
    '',
  ];
}
