import { messageOf } from '../../base/log';

/** Each kind of failure is recognized by MySQL's error number. The Data API and SQLite give none, so there by its text. */
const KINDS = [
  ['duplicate', [1062], /Duplicate entry|UNIQUE constraint failed/],
  ['already-exists', [1050, 1060, 1061, 1359], /already exists|Duplicate (column|key) name/i],
  ['not-migrated', [1146], /Table '.*' doesn't exist|no such table/],
  [
    'unstorable',
    [1267, 1366, 1406, 3854, 3988],
    /Illegal mix of coll|Incorrect string value|Data too long|Cannot convert string|Conversion from coll/,
  ],
  ['needs-value', [1364], /doesn't have a default value|NOT NULL constraint failed/],
  ['broken-trigger', [1449], /specified as a definer|TRIGGER command denied.* for table (?!.*rolegate_absent)/],
  ['referenced', [1451], /Cannot delete or update a parent row|FOREIGN KEY constraint failed/],
  ['deadlock', [1213], /Deadlock found/],
  ['lock-wait', [1205], /Lock wait timeout exceeded/],
  ['interrupted', [1317], /Query execution was interrupted/],
  ['needs-super', [1419], /SUPER privilege and binary logging/],
  ['denied', [1044, 1045, 1142, 1227], /command denied|Access denied/],
] as const;

export type FailureKind = (typeof KINDS)[number][0] | 'unavailable' | 'still-running' | 'other';

/** Only a failure to connect has a `cause`. A statement's error holds the statement, which may hold a password hash. */
export class DatabaseError extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function notMigrated(detail: string): DatabaseError {
  return new DatabaseError(
    'not-migrated',
    `The database is not set up for rolegate (${detail}). Run: npx rolegate migrate`,
  );
}

export function unavailable(detail: string, options?: ErrorOptions): DatabaseError {
  return new DatabaseError('unavailable', `The database is unavailable: ${detail}`, options);
}

export function timedOut(ms: number): DatabaseError {
  return unavailable(`no answer within ${ms} ms`);
}

/** Wraps the error that a statement was answered with. */
export function statementError(error: unknown, errno?: number): DatabaseError {
  const message = messageOf(error);
  const known = KINDS.find(([kind, numbers, text]) =>
    // A DEFINER who lacks a privilege gives the same number as a caller who does.
    errno && kind !== 'broken-trigger' ? numbers.some((n) => n === errno) : text.test(message),
  );
  const kind = known?.[0] ?? 'other';
  const advice = kind === 'broken-trigger' ? '. To repair the triggers, run: npx rolegate migrate' : '';
  return kind === 'not-migrated'
    ? notMigrated(message)
    : new DatabaseError(kind, `The database refused: ${message}${advice}`);
}

export function isFailure(error: unknown, ...kinds: FailureKind[]): error is DatabaseError {
  return error instanceof DatabaseError && kinds.includes(error.kind);
}

/** For `catch`: answers one kind of failure with `value`, and lets the others through. */
export function onFailure<T>(kind: FailureKind, value: T): (error: unknown) => T {
  return (error) => {
    if (isFailure(error, kind)) return value;
    throw error;
  };
}
