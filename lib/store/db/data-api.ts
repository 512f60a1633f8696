import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  BeginTransactionCommand,
  CommitTransactionCommand,
  ExecuteStatementCommand,
  type ExecuteStatementResponse,
  type Field,
  RDSDataClient,
  RollbackTransactionCommand,
  type SqlParameter,
} from '@aws-sdk/client-rds-data';
import { messageOf } from '../../base/log';
import type { AwsConnection } from '../../settings/aws';
import type { DataApiTarget } from '../../settings/database-url';
import {
  commitOrRollBack,
  type Database,
  IDLE_MS,
  type OnRetry,
  type Params,
  SHORT_WAIT_MS,
  type Sql,
  substitute,
  type Value,
  withLimit,
} from './database';
import { DatabaseError, statementError, timedOut, unavailable } from './errors';

/** A paused cluster takes about 15 s to resume, and 30 s or more after a day. The CLI's timeout is longer than this. */
const RESUME_WAIT_MS = 25_000;

/** The service ends a transaction by itself after this long. */
const ABANDONED_MS = 180_000;

/** These errors mean that the call was not run, so even a write may be retried. */
const NOT_RUN = new Set(['DatabaseResumingException', 'ThrottlingException']);
const SQL_ERRORS = new Set(['DatabaseErrorException', 'BadRequestException', 'UnsupportedResultException']);

function toField(value: Exclude<Value, bigint>): Field {
  if (value === null) return { isNull: true };
  return typeof value === 'number' ? { longValue: value } : { stringValue: value };
}

function fromField(field: Field): Value {
  if (field.booleanValue !== undefined) return Number(field.booleanValue);
  return field.stringValue ?? field.longValue ?? field.doubleValue ?? null;
}

function rowsOf<Row>({ records = [], columnMetadata = [] }: ExecuteStatementResponse): Row[] {
  // `name` is the column's own, and `label` its alias.
  const names = columnMetadata.map((column) => column.label ?? column.name);
  return records.map((record) => Object.fromEntries(record.map((field, index) => [names[index], fromField(field)])));
}

export function openDataApi(
  { database, clusterArn, secretArn }: DataApiTarget,
  timeoutMs: number,
  onWait?: (message: string) => void,
  onRetry?: OnRetry,
  connection?: AwsConnection,
): Database {
  const agents = connection?.agents ?? {
    httpAgent: new HttpAgent({ keepAlive: true }),
    httpsAgent: new HttpsAgent({ keepAlive: true }),
  };
  // The SDK's own retries could repeat a write, and it sets no timeout.
  const client = new RDSDataClient({
    region: clusterArn.split(':')[3],
    maxAttempts: 1,
    requestHandler: agents,
    ...connection,
  });
  const cluster = { resourceArn: clusterArn, secretArn };
  let answeredAt = 0;
  let closed = false;

  const idleSockets = (): (Socket | undefined)[] =>
    Object.values(agents).flatMap((agent) => Object.values(agent.freeSockets).flat());

  function dropIdleSockets(): void {
    for (const socket of idleSockets()) socket?.destroy();
  }

  /** `repeats` is how often to retry the call when it is unknown whether the call ran. */
  async function call<T>(send: (options: { abortSignal: AbortSignal }) => Promise<T>, repeats = 0): Promise<T> {
    const patienceMs = Math.max(RESUME_WAIT_MS, timeoutMs);
    const giveUp = Date.now() + patienceMs;
    let hasTold = false;
    for (let pause = 50; ; pause = Math.min(pause * 2, 1000)) {
      const wasIdle = Date.now() - answeredAt > IDLE_MS && idleSockets().some((socket) => !socket?.destroyed);
      if (wasIdle && repeats === 0) dropIdleSockets();
      const isPing = wasIdle && repeats > 0;
      const abortSignal = AbortSignal.timeout(isPing ? SHORT_WAIT_MS : timeoutMs);
      try {
        const result = await send({ abortSignal });
        answeredAt = Date.now();
        return result;
      } catch (error) {
        const { name, $fault } = error as { name: string; $fault?: string };
        if (SQL_ERRORS.has(name)) throw statementError(error);
        // If one socket was dead, the other idle sockets probably are too.
        dropIdleSockets();
        if (abortSignal.aborted && isPing) {
          onRetry?.('an idle connection has died');
          continue;
        }
        if (abortSignal.aborted) throw timedOut(timeoutMs);
        const again = NOT_RUN.has(name) ? Date.now() < giveUp : $fault !== 'client' && repeats-- > 0;
        const advice =
          name === 'HttpEndpointNotEnabledException'
            ? ` To turn the Data API on, run: aws rds enable-http-endpoint --resource-arn ${clusterArn}`
            : '';
        if (!again) throw unavailable(`${name}: ${messageOf(error)}${advice}`, { cause: error });
        onRetry?.(`${name}: ${messageOf(error)}`);
        if (name === 'DatabaseResumingException' && !hasTold) {
          onWait?.(`The Aurora cluster was paused. Waiting up to ${Math.round(patienceMs / 1000)} s for it to resume.`);
          hasTold = true;
        }
      }
      await sleep(pause);
    }
  }

  function within(transactionId?: string): Sql {
    function run(text: string, params: Params | undefined, repeats: number): Promise<ExecuteStatementResponse> {
      const parameters: SqlParameter[] = [];
      const sql = substitute(withLimit(text), params, (value) => {
        const name = `p${parameters.length}`;
        parameters.push({ name, value: toField(value) });
        return `:${name}`;
      });
      // Otherwise the service ends a statement after 45 s, and indexing a large table could never finish.
      const continueAfterTimeout = /^(CREATE|ALTER) (?!USER)/.test(sql);
      const input = {
        ...cluster,
        database,
        sql,
        parameters,
        transactionId,
        continueAfterTimeout,
        includeResultMetadata: true,
      };
      return call((options) => client.send(new ExecuteStatementCommand(input), options), repeats).catch((error) => {
        if (!continueAfterTimeout || error.cause?.name !== 'StatementTimeoutException') throw error;
        throw new DatabaseError(
          'still-running',
          `The Data API waits 45 s, and "${sql.split(/ \(|\n/)[0]}" is still running.`,
        );
      });
    }
    return {
      dialect: 'mysql',
      // The service fails a call whose answer passes 1 MiB.
      maxResponseBytes: 1_000_000,
      query: async (sql, params) => rowsOf(await run(sql, params, transactionId ? 0 : 1)),
      execute: async (sql, params) => (await run(sql, params, 0)).numberOfRecordsUpdated ?? 0,
    };
  }

  const direct = within();

  /**
   * A statement goes on running after its caller has given up, and its transaction then refuses a rollback while it
   * keeps its locks. So the statement is stopped from outside, and the rollback is tried until it is taken.
   */
  async function rollBack(transactionId: string, connection: number | undefined): Promise<void> {
    const command = new RollbackTransactionCommand({ ...cluster, transactionId });
    const isOver = (): Promise<boolean> =>
      call((options) => client.send(command, options), 1).then(
        () => true,
        (error: unknown) => /TransactionNotFound|not found/i.test(messageOf(error)),
      );
    if (await isOver()) return;
    if (connection !== undefined) await direct.execute(`KILL QUERY ${connection}`).catch(() => {});
    // The first few tries are awaited, since Lambda freezes the instance once it has answered.
    for (const pause of [20, 100, 400]) if (await sleep(pause).then(isOver)) return;
    const keepTrying = async (until: number): Promise<void> => {
      while (!closed && Date.now() < until && !(await isOver())) await sleep(500, undefined, { ref: false });
    };
    void keepTrying(Date.now() + ABANDONED_MS);
  }

  return {
    ...direct,
    refusesSemicolons: true,
    async transaction(work, options) {
      const begin = new BeginTransactionCommand({ ...cluster, database });
      const { transactionId } = await call((options) => client.send(begin, options), 1);
      if (!transactionId) throw unavailable('the Data API began no transaction');
      const sql = within(transactionId);
      let connection: number | undefined;
      return commitOrRollBack(
        async () => {
          if (!options?.readOnly)
            connection = Number((await sql.query<{ id: number }>('SELECT CONNECTION_ID() AS id'))[0]?.id);
          return work(sql);
        },
        () => call((options) => client.send(new CommitTransactionCommand({ ...cluster, transactionId }), options)),
        () => rollBack(transactionId, connection),
      );
    },
    async close() {
      closed = true;
      client.destroy();
    },
  };
}
