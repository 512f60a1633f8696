import { readFileSync } from 'node:fs';
import { createConnection, type Socket } from 'node:net';
import { createPool, type Pool, type PoolConnection, type QueryError, type SslOptions } from 'mysql2';
import { withDeadline } from '../../base/deadline';
import { messageOf } from '../../base/log';
import { once } from '../../base/once';
import type { MysqlTarget } from '../../settings/database-url';
import type { DatabaseCredentials } from '../../settings/secrets';
import { SettingError } from '../../settings/settings';
import type { OnRetry } from './database';
import { unavailable } from './errors';

/** A Lambda instance serves one request at a time, on one connection. The others are for local use. */
export const POOL_SIZE = 3;
const MAX_CONNECT_MS = 5000;
const ACCESS_DENIED = 1045;
const PLUGIN_NOT_LOADED = 1524;
const UNKNOWN_AUTHORITY =
  "the certificate's authority is not built in, as those of the newer RDS Regions and GovCloud are not: download your Region's certificate bundle, and add ?sslCa=FILE to DATABASE_URL";

export interface ConnectionPool {
  acquire(): Promise<PoolConnection>;
  /** No connection that has been made so far is handed out again. */
  retire(): void;
  close(): Promise<void>;
}

const socketOf = (connection: PoolConnection): Socket => (connection as unknown as { stream: Socket }).stream;

/** mysql2's `destroy` closes the socket gracefully, which hangs on a stalled server. So the socket is destroyed too. */
export function discard(connection: PoolConnection): void {
  connection.destroy();
  socketOf(connection).destroy();
}

export async function tlsOptions({ tls, host, sslHost = host, caFile }: MysqlTarget): Promise<SslOptions | undefined> {
  if (!tls) return undefined;
  const checks = { rejectUnauthorized: true, verifyIdentity: true };
  if (caFile) {
    try {
      return { ...checks, ca: readFileSync(caFile, 'utf8') };
    } catch (error) {
      throw new SettingError('DATABASE_URL', `names an sslCa file that cannot be read: ${messageOf(error)}`);
    }
  }
  // Node does not trust the authorities of RDS by itself. This bundle has them, and those of RDS Proxy.
  if (sslHost.endsWith('.rds.amazonaws.com')) return { ...checks, ca: (await import('aws-ssl-profiles')).default.ca };
  return checks;
}

function adviceOn(error: QueryError, { iam }: MysqlTarget): string {
  if (iam && error.code === 'HANDSHAKE_NO_SSL_SUPPORT') return ' (auth=iam sends no token without TLS)';
  if (iam && error.errno === PLUGIN_NOT_LOADED)
    return ' (turn IAM database authentication on at the cluster or the instance)';
  if (iam && error.errno === ACCESS_DENIED)
    return ' (auth=iam needs a user with AWSAuthenticationPlugin, and the IAM permission rds-db:connect)';
  if (error.code === 'HANDSHAKE_NO_SSL_SUPPORT') return ' (add ssl=false to DATABASE_URL to do without TLS)';
  if (error.code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED')
    return ' (add ssl=true or allowPublicKeyRetrieval=true to DATABASE_URL)';
  return /self.signed|unable to (get|verify)/i.test(messageOf(error)) ? ` (${UNKNOWN_AUTHORITY})` : '';
}

export function connectionPool(
  target: MysqlTarget,
  timeoutMs: number,
  credentials: () => Promise<DatabaseCredentials>,
  onRetry?: OnRetry,
): ConnectionPool {
  const { host, port, sslHost, database, allowPublicKeyRetrieval } = target;
  let current: Pool | undefined;
  let usable = new WeakSet<PoolConnection>();

  async function start(): Promise<Pool> {
    const [{ user, password }, ssl] = await Promise.all([credentials(), tlsOptions(target)]);
    const nextToken = target.iam && (await (await import('./iam-token')).iamTokens(target));
    current = createPool({
      host,
      port,
      database,
      user,
      password,
      ssl,
      // mysql2 checks the certificate against `host`, so the socket to the real host is opened here.
      ...(sslHost && { host: sslHost, stream: () => createConnection({ host, port, noDelay: true }) }),
      // mysql2 calls this for each new connection, and only once TLS is up and checked.
      ...(nextToken && {
        authPlugins: { mysql_clear_password: () => async () => Buffer.from(`${await nextToken()}\0`) },
      }),
      allowPublicKeyRetrieval,
      connectionLimit: POOL_SIZE,
      connectTimeout: Math.min(timeoutMs, MAX_CONNECT_MS),
      flags: ['-LOCAL_FILES'],
      // Otherwise mysql2 captures a stack trace for each query.
      trace: false,
    });
    return current.on('connection', (connection) => {
      usable.add(connection);
      // An idle connection must not keep a script alive. A busy one has its deadline's timer for that.
      socketOf(connection).unref();
    });
  }
  let started = once(start);

  async function connect(mayReadSecretAgain = true): Promise<PoolConnection> {
    const pool = await started();
    const acquired = new Promise<PoolConnection>((resolve, reject) => {
      pool.getConnection((error, connection) => (error ? reject(error) : resolve(connection)));
    });
    try {
      return await withDeadline(acquired, timeoutMs, () => new Error(`no answer within ${timeoutMs} ms`));
    } catch (error) {
      acquired.then((late) => late.release()).catch(() => {});
      // The password may have been rotated.
      if ((error as QueryError).errno === ACCESS_DENIED) {
        if (pool === current) {
          current = undefined;
          started = once(start);
          pool.end(() => {});
        }
        if (mayReadSecretAgain) {
          onRetry?.(messageOf(error));
          return connect(false);
        }
      }
      throw unavailable(
        `cannot connect to ${host}:${port}: ${messageOf(error)}${adviceOn(error as QueryError, target)}`,
        {
          cause: error,
        },
      );
    }
  }

  return {
    async acquire() {
      for (;;) {
        const connection = await connect();
        if (usable.has(connection)) return connection;
        discard(connection);
      }
    },
    retire() {
      usable = new WeakSet();
    },
    close: () => new Promise((resolve) => (current ? current.end(() => resolve()) : resolve())),
  };
}
