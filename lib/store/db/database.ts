/** An id is passed as a bigint. As text, MySQL would compare it as a float. */
export type Value = string | number | bigint | null;

/** Values for the `:name` marks in a statement. */
export type Params = Readonly<Record<string, Value>>;

export interface Sql {
  dialect: 'mysql' | 'sqlite';
  /** How much one answer may hold. Longer reads go in pages. */
  maxResponseBytes: number;
  /** For reads only, since a driver may retry the statement. */
  query<Row>(sql: string, params?: Params): Promise<Row[]>;
  /** Never sent twice. Resolves to the number of rows that it changed. */
  execute(sql: string, params?: Params): Promise<number>;
}

export interface Database extends Sql {
  /** Commits if `work` resolves and rolls back if it rejects. Its statements must run one after another. */
  transaction<T>(work: (sql: Sql) => Promise<T>, options?: { readOnly: boolean }): Promise<T>;
  /** Whether a statement must have no semicolon, not even in a trigger's body. That holds for the Data API. */
  refusesSemicolons?: boolean;
  /** Drops the open connections, so that the next statement resolves the server's DNS name again. Only mysql2 has this. */
  reconnect?(): void;
  close(): Promise<void>;
}

/** Is told the cause each time that a driver is about to send a statement or a connection attempt again. */
export type OnRetry = (cause: string) => void;

/** Replaces each `:name` with what `render` makes of its value. */
export function substitute(
  sql: string,
  params: Params | undefined,
  render: (value: Exclude<Value, bigint>) => string,
): string {
  if (!params) return sql;
  return sql.replace(/:(\w+)/g, (_, name: string) => {
    const value = params[name];
    if (value === undefined) throw new TypeError(`No value for :${name}`);
    if (typeof value === 'number' && !Number.isSafeInteger(value)) throw new TypeError(`:${name} is not an integer`);
    // No driver binds all 64-bit numbers, signed and unsigned, and digits need no quoting.
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? render(Number(value)) : String(value);
    return render(value);
  });
}

const NEVER_REACHED = ' LIMIT 2147483647';

/**
 * Gives a SELECT a LIMIT, if it has none. MySQL's `sql_select_limit` would cut its answer without a word, and the Data API
 * has no session in which to turn that off.
 */
export const withLimit = (sql: string): string =>
  sql.startsWith('SELECT') && !/\s(LIMIT \S+( OFFSET \S+)?|FOR UPDATE)\s*$/.test(sql.slice(-80))
    ? sql + NEVER_REACHED
    : sql;

/**
 * `sql_safe_updates` refuses an UPDATE or a DELETE that uses no index and has no LIMIT. A LIMIT logs a warning under
 * `binlog_format = STATEMENT`. So writes get one only on a server that needs it, which is asked before the first write.
 */
export function withSafeUpdates(db: Database): Database {
  let isOn: boolean | undefined;
  const executeOn =
    (sql: Sql): Sql['execute'] =>
    async (statement, params) => {
      if (!/^(UPDATE|DELETE)\s/.test(statement)) return sql.execute(statement, params);
      isOn ??= Number((await sql.query<{ is_on: number }>('SELECT @@sql_safe_updates + 0 AS is_on'))[0]?.is_on) === 1;
      return sql.execute(isOn ? statement + NEVER_REACHED : statement, params);
    };
  return {
    ...db,
    execute: executeOn(db),
    transaction: (work, options) => db.transaction((sql) => work({ ...sql, execute: executeOn(sql) }), options),
  };
}

/** The end of a transaction, which is the same for every driver. */
export async function commitOrRollBack<T>(
  work: () => Promise<T>,
  commit: () => Promise<unknown>,
  rollBack: () => Promise<unknown>,
): Promise<T> {
  try {
    const result = await work();
    await commit();
    return result;
  } catch (error) {
    // If this fails too, the server rolls back when the connection ends. The first error is the one to report.
    await rollBack().catch(() => {});
    throw error;
  }
}

// Lambda and NAT gateways drop idle connections silently, and there is no separate health check. The first read on a
// connection that has been idle for IDLE_MS gets SHORT_WAIT_MS to answer, and is then retried on a new connection.
export const IDLE_MS = 1000;
export const SHORT_WAIT_MS = 500;
