import { setTimeout as sleep } from 'node:timers/promises';
import { administeringGroups, administeringRoles } from '../analysis/engine/administration';
import { ClientError, type ClientErrorCode } from '../base/client-error';
import type { Id } from '../base/id';
import { messageOf } from '../base/log';
import { isSupported, schemeOf } from '../identity/passwords';
import { endOf, type Grant } from '../rules/grants';
import type { Role } from '../rules/roles';
import { claimIdempotencyKey, forgetIdempotencyKeys } from '../store/accounts/idempotency-keys';
import { hasActiveHolder } from '../store/accounts/users';
import type { Sql } from '../store/db/database';
import { type FailureKind, isFailure } from '../store/db/errors';
import type { Operator } from './operator';

/** Whether, under these roles, a group of the provider's or a user who `counts` could sign in and manage rolegate. */
export async function hasAdministrator(
  sql: Sql,
  roles: readonly Role[],
  settings: Operator['settings'],
  counts: (id: Id) => boolean = () => true,
): Promise<boolean> {
  const isConfigured = (provider: string | undefined): boolean =>
    settings.providers.some(({ name }) => name === provider);
  if (administeringGroups(roles, settings).some(({ provider }) => isConfigured(provider))) return true;
  const administering = administeringRoles(roles, settings.adminRole);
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

export function requireFutureEnd({ now }: Operator, ending: Pick<Grant, 'expiresAt'>): void {
  if (endOf(ending) <= now()) throw new ClientError('invalid-input', 'The expiry time is in the past');
}

/** Outside strict mode, MySQL cuts or garbles such a value without an error, so each change reads back what it wrote. */
export function doesNotFit(forCli?: string): ClientError {
  const doubt = forCli
    ? ''
    : ' The database stored something else than was written, so nothing was saved. A trigger or a cascade can cause that too.';
  return new ClientError(
    'invalid-input',
    `A value is too long for its column, or has characters that the column cannot hold.${doubt}`,
    { forCli },
  );
}

const REFUSALS: [FailureKind, ClientErrorCode, string][] = [
  ['duplicate', 'already-exists', 'That name is taken, perhaps with other letter case or accents.'],
  ['referenced', 'needs-attention', 'A row in another table refers to the row that would be deleted.'],
  [
    'needs-value',
    'needs-attention',
    'A column needs a value that rolegate does not have. Give it a default, or make an id AUTO_INCREMENT.',
  ],
  [
    'broken-trigger',
    'needs-attention',
    "The database's triggers cannot run. To repair them, run: npx rolegate migrate",
  ],
];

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
export async function inTransaction<T>(operator: Operator, work: (sql: Sql) => Promise<T>): Promise<T> {
  const { db, onRetry, idempotencyKey, actor, now } = operator;
  async function once(sql: Sql): Promise<T> {
    if (idempotencyKey && !(await claimIdempotencyKey(sql, `${actor} ${idempotencyKey}`, now())))
      throw new ClientError('already-saved', 'An earlier request with this Idempotency-Key has been saved.');
    return work(sql);
  }
  try {
    if (idempotencyKey) await forgetIdempotencyKeys(db, now());
    return await despiteDeadlocks(() => db.transaction(once), onRetry);
  } catch (error) {
    if (isFailure(error, 'unstorable')) throw doesNotFit(error.message);
    const [, code, message = ''] = REFUSALS.find(([kind]) => isFailure(error, kind)) ?? [];
    throw code ? new ClientError(code, message, { forCli: `(${messageOf(error)})` }) : error;
  }
}
