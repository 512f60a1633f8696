// The two ways of sending a statement. Preparing one spares the server from parsing it each time, which is a third of
// its work for a request's query. But it pins an RDS Proxy session, and a server may refuse it.

import type { PoolConnection, PrepareStatementInfo } from 'mysql2';
import { isFailure } from '../errors';
import { MARK, type Params, substitute, type Value } from '../port';
import { exchange } from './mysql-exchange';

export type Send = <T>(connection: PoolConnection, ms: number, sql: string, params?: Params) => Promise<T>;

/**
 * A string is written in hexadecimal, which has one meaning whatever `sql_mode` says about quotes and backslashes.
 * A token's id or a hash has neither, and is quicker for the server to read as it is.
 */
function literal(value: Value): string {
  if (typeof value === 'string' && /^[\da-f-]+$/.test(value)) return `'${value}'`;
  if (typeof value === 'string') return `_utf8mb4 X'${Buffer.from(value).toString('hex')}'`;
  return value === null ? 'NULL' : String(value);
}

export const sendAsText: Send = (connection, ms, sql, params) => {
  const text = substitute(sql, params, literal);
  return exchange(connection, ms, (done) => connection.query(text, done));
};

interface Prepared {
  statement: PrepareStatementInfo;
  /** Of the values, in the order of their marks. */
  names: string[];
}

async function prepare(connection: PoolConnection, ms: number, sql: string, params: Params): Promise<Prepared> {
  const names: string[] = [];
  const text = sql.replace(MARK, (_, name: string) => {
    names.push(name);
    // The driver may send a bigint as text, which would be compared as a float.
    return typeof params[name] === 'bigint' ? 'CAST(? AS DECIMAL(20, 0))' : '?';
  });
  return { names, statement: await exchange(connection, ms, (done) => connection.prepare(text, done)) };
}

const preparedOn = new WeakMap<PoolConnection, Map<string, Prepared>>();
const refusing = new WeakSet<PoolConnection>();

/** For reads only. A connection on which this is refused gets that read, and all later ones, as text. */
export const sendPrepared: Send = async (connection, ms, sql, params = {}) => {
  if (refusing.has(connection)) return sendAsText(connection, ms, sql, params);
  const known = preparedOn.get(connection) ?? new Map<string, Prepared>();
  try {
    if (!known.has(sql)) preparedOn.set(connection, known.set(sql, await prepare(connection, ms, sql, params)));
    const { statement, names } = known.get(sql) as Prepared;
    const values = names.map((name) => params[name] as Value);
    return await exchange(connection, ms, (done) => statement.execute(values, done));
  } catch (error) {
    if (isFailure(error, 'unavailable')) throw error;
    refusing.add(connection);
    return sendAsText(connection, ms, sql, params);
  }
};
