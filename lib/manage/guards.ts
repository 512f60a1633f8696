import { Refusal } from '../base/refusal';
import { isSupported, schemeOf } from '../identity/passwords';
import { inheritanceOf, type Role } from '../rules/roles';
import { isFailure } from '../store/errors';
import type { Sql } from '../store/port';
import { activeHolderPasswords } from '../store/users';
import { withRevisionLocked } from '../store/write-policy';
import type { Context } from './context';

/** Whether, under these roles, anyone could sign in and manage rolegate. */
export async function hasAdministrator(sql: Sql, roles: readonly Role[], adminRole: string): Promise<boolean> {
  const inherit = inheritanceOf(roles);
  const granting = roles.map(({ name }) => name).filter((name) => inherit([name]).has(adminRole));
  return (await activeHolderPasswords(sql, granting)).some((stored) => isSupported(schemeOf(stored)));
}

export function lastAdministrator(adminRole: string): Refusal {
  return new Refusal('last-administrator', `That would leave no user who has ${adminRole} and can sign in`);
}

export function checkRevision<T>(what: string, basedOn: T | undefined, current: T): void {
  if (basedOn !== undefined && basedOn !== current) {
    throw new Refusal(
      'outdated-revision',
      `Someone else has changed ${what}: this is based on revision ${basedOn}, and the current one is ${current}. Nothing was changed.`,
    );
  }
}

/** Outside strict mode, MySQL cuts or garbles such a value without an error, so each change reads back what it wrote. */
export function doesNotFit(detail = 'It would be stored changed.'): Refusal {
  return new Refusal(
    'invalid-input',
    `A value is too long for its column, or has characters that the column cannot hold. ${detail}`,
  );
}

/** One change, as one transaction. What the database objects to in the input becomes a refusal. */
export async function inChange<T>({ db }: Context, work: (sql: Sql) => Promise<T>): Promise<T> {
  try {
    return await withRevisionLocked(db, work);
  } catch (error) {
    if (isFailure(error, 'unstorable')) throw doesNotFit(error.message);
    if (isFailure(error, 'duplicate')) throw new Refusal('already-exists', `That name is taken. ${error.message}`);
    if (isFailure(error, 'referenced'))
      throw new Refusal('needs-attention', `Another table refers to it. ${error.message}`);
    throw error;
  }
}
