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
import type { DataApiTarget } from '../../settings/database-url';
import { statementError, timedOut, unavailable } from '../errors';
import { commitOrRollBack, type Database, type Params, type Sql, substitute, type Value } from '../port';

/** A paused cluster takes about 15 s to resume. */
const RESUME_WAIT_MS = 25_000;

/** Answers which say that the call was not run, so that even a write may be sent again. */
const NOT_RUN = new Set(['DatabaseResumingException', 'ThrottlingException']);
const SQL_ERRORS = new Set(['DatabaseErrorException', 'BadRequestException']);

function toField(value: Value): Field {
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

export function openDataApi({ database, clusterArn, secretArn }: DataApiTarget, timeoutMs: number): Database {
  // The SDK's own retries could repeat a write, and it sets no timeout.
  const client = new RDSDataClient({ region: clusterArn.split(':')[3], maxAttempts: 1 });
  const cluster = { resourceArn: clusterArn, secretArn };

  /** `repeats` is how often the call may be sent again when it is unknown whether it ran. */
  async function call<T>(send: (options: { abortSignal: AbortSignal }) => Promise<T>, repeats = 0): Promise<T> {
    const giveUp = Date.now() + RESUME_WAIT_MS;
    for (let pause = 50; ; pause = Math.min(pause * 2, 1000)) {
      const abortSignal = AbortSignal.timeout(timeoutMs);
      try {
        return await send({ abortSignal });
      } catch (error) {
        if (abortSignal.aborted) throw timedOut(timeoutMs);
        const { name, $fault } = error as { name: string; $fault?: string };
        if (SQL_ERRORS.has(name)) throw statementError(error);
        const again = NOT_RUN.has(name) ? Date.now() < giveUp : $fault !== 'client' && repeats-- > 0;
        if (!again) throw unavailable(`${name}: ${messageOf(error)}`);
      }
      await sleep(pause);
    }
  }

  function within(transactionId?: string): Sql {
    function run(text: string, params: Params | undefined, repeats: number): Promise<ExecuteStatementResponse> {
      const parameters: SqlParameter[] = [];
      const sql = substitute(text, params, (value) => {
        const name = `p${parameters.length}`;
        parameters.push({ name, value: toField(value) });
        return `:${name}`;
      });
      const input = { ...cluster, database, sql, parameters, transactionId, includeResultMetadata: true };
      return call((options) => client.send(new ExecuteStatementCommand(input), options), repeats);
    }
    return {
      dialect: 'mysql',
      // The service fails a call whose answer passes 1 MiB.
      maxResponseBytes: 1_000_000,
      query: async (sql, params) => rowsOf(await run(sql, params, transactionId ? 0 : 1)),
      execute: async (sql, params) => (await run(sql, params, 0)).numberOfRecordsUpdated ?? 0,
    };
  }

  return {
    ...within(),
    async transaction(work) {
      const begin = new BeginTransactionCommand({ ...cluster, database });
      const { transactionId } = await call((options) => client.send(begin, options), 1);
      if (!transactionId) throw unavailable('the Data API began no transaction');
      return commitOrRollBack(
        () => work(within(transactionId)),
        () => call((options) => client.send(new CommitTransactionCommand({ ...cluster, transactionId }), options)),
        () => call((options) => client.send(new RollbackTransactionCommand({ ...cluster, transactionId }), options)),
      );
    },
    close: async () => client.destroy(),
  };
}
