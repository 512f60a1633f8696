import { randomUUID } from 'node:crypto';
import { createConnection, createPool, escape as quote, Types } from 'mysql2/promise';
import { awsError, secretArn, serveAws } from './aws-server';
import { later } from './cleanup';

export const CLUSTER_ARN = 'arn:aws:rds:us-east-1:123456789012:cluster:rolegate';
export const dataApiUrl = (database) => `data-api:${database}?cluster=${CLUSTER_ARN}&secret=${secretArn('database')}`;

function toField(value, column) {
  if (value === null) return { isNull: true };
  if (column.columnType === Types.TINY && column.columnLength === 1) return { booleanValue: value !== 0 };
  if (typeof value !== 'number') return { stringValue: String(value) };
  return Number.isInteger(value) ? { longValue: value } : { doubleValue: value };
}

function bind({ sql, parameters = [] }) {
  if (sql.length > 65_536) throw awsError('ValidationException', 'sql must have length less than or equal to 65536');
  // The service takes one statement a call, and may well count a semicolon in a trigger's body as the end of one.
  if (/;\s*\S/.test(sql.replace(/'[^']*'/g, '')))
    throw awsError('ValidationException', "Multistatements aren't supported.");
  const values = new Map(parameters.map(({ name, value }) => [name, value.longValue ?? value.stringValue ?? null]));
  return sql.replace(/'[^']*'|:(\w+)/g, (text, name) => {
    if (name && !values.has(name)) throw awsError('BadRequestException', `Cannot find parameter: ${name}`);
    return name ? quote(values.get(name)) : text;
  });
}

async function execute(connection, input) {
  const [rows, columns] = await connection.query({ sql: bind(input), rowsAsArray: true }).catch((error) => {
    throw awsError('DatabaseErrorException', error.message);
  });
  if (!columns) return { numberOfRecordsUpdated: rows.affectedRows, generatedFields: [] };
  const records = rows.map((row) => row.map((value, index) => toField(value, columns[index])));
  const columnMetadata = columns.map(({ orgName, name }) => ({ name: orgName || name, label: name }));
  const result = { records, ...(input.includeResultMetadata && { columnMetadata }) };
  const size = (value) => JSON.stringify(value).replace(/[^ -~]|[<>&'=]/g, '\\u0000').length;
  if (size(result) > 1024 * 1024)
    throw awsError('UnsupportedResultException', 'The result exceeds the size limit 1 MB.');
  if (records.some((record) => size(record) > 64 * 1024))
    throw awsError('UnsupportedResultException', 'Packet for query is too large');
  return result;
}

/**
 * The RDS Data API over a real MySQL database, as strict as the service may be: an error costs its transaction, DDL
 * needs a call of its own, and an answer's JSON escapes all that it may. A test can set `intercept`, which gets each
 * call and the function that would answer it. `urlFor` gives the MySQL URL, and so the user, for a call's secret.
 */
export async function serveDataApi(mysqlUrl, urlFor = (_secretArn) => mysqlUrl) {
  const optionsFor = ({ secretArn }) => ({ uri: urlFor(secretArn), charset: 'utf8mb4', dateStrings: true });
  const pools = new Map();
  const transactions = new Map();
  const control = { calls: [], sockets: new Set(), intercept: (_call, answer) => answer() };

  function poolFor(input) {
    const options = optionsFor(input);
    if (!pools.has(options.uri)) pools.set(options.uri, createPool(options));
    return pools.get(options.uri);
  }

  async function executeIn(transaction, input) {
    try {
      if (/^\s*(CREATE|ALTER|DROP|GRANT)\b/i.test(input.sql))
        throw awsError('BadRequestException', 'DDL in a transaction');
      return await execute(transaction.connection, input);
    } catch (error) {
      transactions.delete(input.transactionId);
      await transaction.connection.query('ROLLBACK').finally(() => transaction.connection.destroy());
      throw error;
    }
  }

  async function answer(action, input) {
    if (!input.resourceArn.startsWith(CLUSTER_ARN)) throw awsError('DatabaseNotFoundException', 'No such cluster', 404);
    if (action === 'BeginTransaction') {
      const transactionId = randomUUID();
      const connection = await createConnection(optionsFor(input));
      transactions.set(transactionId, { connection });
      await connection.beginTransaction();
      return { transactionId };
    }
    if (!input.transactionId) return execute(poolFor(input), input);
    const transaction = transactions.get(input.transactionId);
    if (!transaction) throw awsError('TransactionNotFoundException', 'No such transaction', 404);
    if (transaction.busy) throw awsError('DatabaseErrorException', 'Transaction is still running a query');
    transaction.busy = true;
    try {
      if (action === 'Execute') return await executeIn(transaction, input);
      transactions.delete(input.transactionId);
      await transaction.connection.query(action === 'CommitTransaction' ? 'COMMIT' : 'ROLLBACK');
      await transaction.connection.end();
      return { transactionStatus: 'Done' };
    } finally {
      transaction.busy = false;
    }
  }

  control.expireTransactions = () => {
    for (const { connection } of transactions.values()) connection.destroy();
    transactions.clear();
  };
  later(() =>
    Promise.all([
      ...[...pools.values()].map((pool) => pool.end()),
      ...[...transactions.values()].map(({ connection }) => connection.destroy()),
    ]),
  );
  control.server = await serveAws('RDS_DATA', (request, input) => {
    const call = { action: request.url.slice(1), ...input };
    control.calls.push(call);
    control.sockets.add(request.socket);
    return control.intercept(call, () => answer(call.action, input));
  });
  return control;
}
