import { resolve } from 'node:path';

export interface MysqlTarget {
  driver: 'mysql';
  host: string;
  port: number;
  database: string;
  user: string;
  password: string;
  /** Whether to use TLS. If so, the server's certificate and name are always checked. */
  tls: boolean;
  caFile: string | undefined;
  /** The name to check the certificate against, where `host` is a port forward. */
  sslHost: string | undefined;
  /** Without TLS, MySQL 8 takes a password encrypted with a key that it sends, and that nobody vouches for. */
  allowPublicKeyRetrieval: boolean;
  /** Set for IAM authentication. `resourceId` is that of the cluster, the instance or the proxy, for the IAM policy. */
  iam?: { resourceId: string };
}

export interface DataApiTarget {
  driver: 'data-api';
  database: string;
  clusterArn: string;
  secretArn: string;
}

export type DatabaseTarget = { driver: 'sqlite'; path: string } | MysqlTarget | DataApiTarget;

/** As Java's drivers, AWS's wrappers for them, Rails and SQLAlchemy spell a URL to one MySQL or MariaDB server. */
const MYSQL_SCHEME = /^(jdbc:(aws-wrapper:)?(mysql|mariadb)(:aws|:aurora)?|(mysql2?|mariadb)(\+\w+)?):\/\//i;

/** Also true for a spelling that is refused, which must never be taken for another program's kind of database. */
export const isMysqlFamily = (url: string): boolean => /^([\w-]+[:+])*[\w-]*(mysql|maria|aurora)[\w-]*[:+]/i.test(url);

/** The errors never quote a value from the URL, which may be a password. */
export function parseDatabaseUrl(text: string): DatabaseTarget {
  if (/^sqlite:./.test(text)) return { driver: 'sqlite', path: text.slice('sqlite:'.length) };
  if (text.startsWith('data-api:')) return dataApiTarget(parse(text));
  if (MYSQL_SCHEME.test(text)) return mysqlTarget(parse(text.replace(MYSQL_SCHEME, 'mysql://')), /^jdbc:/i.test(text));
  if (isMysqlFamily(text))
    throw new Error(
      'names a MySQL driver or mode that rolegate does not read. Write mysql://USER:PASSWORD@HOST/DATABASE',
    );
  throw new Error('must start with sqlite:, mysql://, mariadb://, jdbc:mysql://, jdbc:mariadb:// or data-api:');
}

/** Names a database for people, with no credentials. */
export function describeDatabase(target: DatabaseTarget): string {
  if (target.driver === 'sqlite') return `sqlite:${resolve(target.path)}`;
  if (target.driver === 'mysql') return `mysql://${target.host}:${target.port}/${target.database}`;
  return `data-api:${target.database} on ${target.clusterArn}`;
}

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/i.test(host);

const ESCAPE_ADVICE = 'percent-encode any of / ? # @ % in the user name and password';

function parse(text: string): URL {
  // JDBC allows a port without a host.
  const complete = text.replace(/^mysql:\/\/(?=:\d+\/)/, '$&localhost');
  if (/^mysql:\/\/([^/?]*@)?[^/?@]*,[^/?@]*(\/|$)/.test(complete))
    throw new Error("lists several hosts: give the writer's alone");
  if (!URL.canParse(complete) || complete.includes('#')) throw new Error(`is not a valid URL: ${ESCAPE_ADVICE}`);
  return new URL(complete);
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Error(`has a broken escape: ${ESCAPE_ADVICE}`);
  }
}

function allowOnly(url: URL, names: string[]): void {
  if ([...url.searchParams.keys()].some((name) => !names.includes(name))) {
    throw new Error(`has an unknown parameter: it takes ${names.join(', ')}`);
  }
}

function mysqlTarget(url: URL, jdbc: boolean): MysqlTarget {
  // A JDBC URL may carry any of Connector/J's many options, most of which mean nothing here.
  // Nor does useServerPrepStmts: no statement is prepared.
  if (!jdbc)
    allowOnly(url, [
      'ssl',
      'sslCa',
      'sslHost',
      'user',
      'password',
      'allowPublicKeyRetrieval',
      'useServerPrepStmts',
      'auth',
      'resourceId',
    ]);
  const query = url.searchParams;
  const host = url.hostname.replace(/^\[|\]$/g, '') || 'localhost';
  const database = decoded(url.pathname.slice(1));
  if (!database) throw new Error('names no database: write mysql://USER:PASSWORD@HOST/DATABASE');
  const caFile = query.get('sslCa') ?? undefined;
  const sslHost = query.get('sslHost') ?? undefined;
  // mysql2 would check no name against an address.
  if (sslHost !== undefined && !/^([\w-]+\.)*[a-z][\w-]*$/i.test(sslHost))
    throw new Error("takes sslHost=NAME, with the server's DNS name");
  if (sslHost && wantsTls(query) === false) throw new Error('has sslHost, which needs TLS, and turns TLS off');
  const loopback = isLoopback(host);
  const target: MysqlTarget = {
    driver: 'mysql',
    host,
    port: Number(url.port || 3306),
    database,
    user: query.get('user') ?? decoded(url.username),
    password: query.get('password') ?? decoded(url.password),
    tls: wantsTls(query) ?? (caFile !== undefined || sslHost !== undefined || !loopback),
    caFile,
    sslHost,
    allowPublicKeyRetrieval: switchOf(query, 'allowPublicKeyRetrieval') ?? loopback,
  };
  const auth = query.get('auth');
  return /^iam$/i.test(auth ?? '') || (!jdbc && (auth !== null || query.has('resourceId')))
    ? withIam(target, query)
    : target;
}

/** An IAM token is sent as clear text, so it always needs TLS, even on loopback. */
function withIam(target: MysqlTarget, query: URLSearchParams): MysqlTarget {
  const resourceId = query.get('resourceId') ?? '*';
  if (!/^iam$/i.test(query.get('auth') ?? '')) throw new Error('takes only auth=iam, and resourceId only beside that');
  if (wantsTls(query) === false) throw new Error('has auth=iam, which needs TLS, and turns TLS off');
  if (target.password) throw new Error('has both auth=iam and a password: remove the password');
  if (!/^[\w.-]+$/.test(target.user))
    throw new Error(
      'needs a user for auth=iam, of letters, digits and _ . -: write mysql://USER@HOST/DATABASE?auth=iam',
    );
  if (!/^(\*|(cluster|db|prx)-\w+)$/.test(resourceId))
    throw new Error('takes a resourceId that starts with cluster-, db- or prx-');
  return { ...target, tls: true, iam: { resourceId } };
}

/** Named and spelled as in Connector/J. */
function switchOf(query: URLSearchParams, name: string): boolean | undefined {
  const value = query.get(name);
  if (value === null) return undefined;
  if (/^(true|yes|false|no)$/i.test(value)) return /^(true|yes)$/i.test(value);
  throw new Error(`takes ${name}=true or ${name}=false`);
}

function wantsTls(query: URLSearchParams): boolean | undefined {
  const mode = query.get('ssl') ?? query.get('sslMode') ?? query.get('useSSL') ?? query.get('useSsl');
  if (mode === null || /^preferred$/i.test(mode)) return undefined;
  if (/^(false|off|disabled?)$/i.test(mode)) return false;
  if (/^(true|on|required|trust|verify[_-](ca|identity|full))$/i.test(mode)) return true;
  throw new Error('takes ssl=true or ssl=false');
}

function dataApiTarget(url: URL): DataApiTarget {
  allowOnly(url, ['cluster', 'secret']);
  const database = decoded(url.pathname);
  const clusterArn = url.searchParams.get('cluster') ?? '';
  const secretArn = url.searchParams.get('secret') ?? '';
  if (
    !/^[^/]+$/.test(database) ||
    !/^arn:[\w-]+:rds:[^*]+$/.test(clusterArn) ||
    !/^arn:[\w-]+:secretsmanager:[^*]+$/.test(secretArn)
  ) {
    throw new Error('must have the form data-api:DATABASE?cluster=ARN&secret=ARN');
  }
  return { driver: 'data-api', database, clusterArn, secretArn };
}
