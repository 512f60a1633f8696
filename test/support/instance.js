import { createAuthorizer } from '../../lib/authorizer';
import { readSettings } from '../../lib/config';
import { httpHandler } from '../../lib/gateway/http-handler';
import { serveIdentity } from '../../lib/identity/api';
import { serveManage } from '../../lib/manage/api';
import { startServices } from '../../lib/services';
import { later } from './cleanup';
import { demoDatabase } from './database';
import { proxyEvent, restEvent } from './events';
import { statusOf } from './tutorial';

export const SECRET = 'a-signing-key-that-is-for-tests-only';

/** The functions of one Lambda instance, in this process, with their log, their queries and a clock that can be moved. */
export async function startInstance(url, env = {}) {
  const started = await startServices(readSettings({ DATABASE_URL: url, JWT_SECRET: SECRET, ...env }));
  later(() => started.db.close());
  const logs = [];
  const calls = [];
  const clock = { ahead: 0 };
  const log = (entry) => logs.push(entry);
  const counted = (name) => (sql, other) => {
    calls.push(name === 'transaction' ? name : sql);
    return started.db[name](sql, other);
  };
  const db = {
    ...started.db,
    query: counted('query'),
    execute: counted('execute'),
    transaction: counted('transaction'),
  };
  const services = { ...started, db, log, now: () => Date.now() + clock.ahead };
  const authorize = createAuthorizer(async () => services, log);
  const handle = httpHandler(
    (request) => (request.path.includes('/manage') ? serveManage : serveIdentity)(services, request),
    log,
  );

  async function send(request, options) {
    const { statusCode, headers, body } = await handle(proxyEvent(request, options));
    return { status: statusCode, headers, body: body && JSON.parse(body) };
  }
  const login = (username, password = '123', options = {}) =>
    send('POST /login', { body: { username, password }, ...options });
  return {
    services,
    logs,
    calls,
    clock,
    authorize,
    handle,
    send,
    login,
    tokenOf: async (username, password) => (await login(username, password)).body.access_token,
    status: (url, token, options) => statusOf(authorize(restEvent(url, { token, ...options }))),
  };
}

export async function demoInstance(driver = 'sqlite', env = {}) {
  const database = await demoDatabase(driver);
  return { ...database, ...(await startInstance(database.url, env)) };
}
