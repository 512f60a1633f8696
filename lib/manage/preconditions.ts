import { setTimeout as sleep } from 'node:timers/promises';
import { administeringRoles } from '../analysis/engine/administration';
import { ClientError } from '../base/client-error';
import type { Id } from '../base/id';
import { isSupported, schemeOf } from '../identity/passwords';
import type { Role } from '../rules/roles';
import { hasActiveHolder } from '../store/accounts/users';
import type { Sql } from '../store/db/database';
import { isFailure } from '../store/db/errors';
import type { Operator } from './operator';

/** Whether, under these roles, a group of the provider's or a user who `counts` could sign in and manage rolegate. */
export async function hasAdministrator(
  sql: Sql,
  roles: readonly Role[],
  { adminRole, provider }: Operator['settings'],
  counts: (id: Id) => boolean = () => true,
): Promise<boolean> {
  const administering = administeringRoles(roles, adminRole);
  if (provider && roles.some(({ name, groups }) => groups && administering.includes(name))) return true;
  return hasActiveHolder(sql, administering, (id, password) => counts(id) && isSupported(schemeOf(password)));
}

export function lastAdministrator(adminRole: string): ClientError {
  return new ClientError(
    'last-administrator',
    `That would leave no administrator: no user who has ${adminRole} and can sign in, and no group that gives that role`,
  );
}

export function checkRevision<T>(what: string, basedOn: T | undefined, current: T): void {
  if (basedOn !== undefined && basedOn !== current) {
    throw new ClientError(
      'outdated-revision',
      `Someone else has changed ${what}: this is based on revision ${basedOn}, and the current one is ${current}. Nothing was changed.`,
    );
  }
}

/** Outside strict mode, MySQL cuts or garbles such a value without an error, so each change reads back what it wrote. */
export function doesNotFit(
  detail = 'The database stored something else than was written, so nothing was saved. A trigger or a cascade can cause that too.',
): ClientError {
  return new ClientError(
    'invalid-input',
    `A value is too long for its column, or has characters that the column cannot hold. ${detail}`,
  );
}

const DEADLOCK_TRIES = 4;

/** MySQL has rolled a deadlock's victim back, so all of its work can be done again. */
async function despiteDeadlocks<T>(transaction: () => Promise<T>, onRetry: Operator['onRetry']): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await transaction();
    } catch (error) {
      if (tries === DEADLOCK_TRIES || !isFailure(error, 'deadlock')) throw error;
      onRetry?.(error.message);
    }
    await sleep(Math.random() * 50 * tries);
  }
}

/** One change, as one transaction. What the database objects to in the input becomes a refusal. */
export async function inTransaction<T>({ db, onRetry }: Operator, work: (sql: Sql) => Promise<T>): Promise<T> {
  try {
    return await despiteDeadlocks(() => db.transaction(work), onRetry);
  } catch (error) {
    if (isFailure(error, 'unstorable')) throw doesNotFit(error.message);
    if (isFailure(error, 'duplicate')) throw new ClientError('already-exists', `That name is taken. ${error.message}`);
    if (isFailure(error, 'referenced'))
      throw new ClientError(
        'needs-attention',
        `A row in another table refers to the row that would be deleted. ${error.message}`,
      );
    if (isFailure(error, 'needs-value')) {
      throw new ClientError(
        'needs-attention',
        `A column needs a value that rolegate does not have. Give it a default, or make an id AUTO_INCREMENT. ${error.message}`,
      );
    }
    if (isFailure(error, 'broken-trigger')) throw new ClientError('needs-attention', error.message);
    throw error;
  }
}
