import { startServices } from '../../functions/services';
import { serveLogin } from '../../lib/api/login';
import { serveManage } from '../../lib/api/manage';
import { createAuthorizer } from '../../lib/authorizer/authorizer';
import { httpHandler } from '../../lib/http/handler';
import { readSettings } from '../../lib/settings/settings';
import { later } from './cleanup';
import { demoDatabase } from './database';
import { proxyEvent, restEvent } from './events';
import { statusOf } from './tutorial';

export const SECRET = 'a-signing-key-that-is-for-tests-only';

/** The functions of one Lambda instance, in this process, with their log, their queries and a clock that can be moved. */
export async function startInstance(url, env = {}) {
  const logs = [];
  const calls = [];
  const clock = { ahead: 0 };
  // A test can set `around`, which gets each call to the database and the function that would make it.
  const hooks = { around: (_call, proceed) => proceed() };
  const log = (entry) => logs.push(entry);
  const watch = (db) => {
    const counted =
      (name) =>
      (sql, ...rest) => {
        calls.push(name === 'transaction' ? name : sql);
        return hooks.around(calls.at(-1), () => db[name](sql, ...rest));
      };
    return { ...db, query: counted('query'), execute: counted('execute'), transaction: counted('transaction') };
  };
  const settings = readSettings({ DATABASE_URL: url, JWT_SECRET: SECRET, ...env });
  const services = await startServices(settings, { log, now: () => Date.now() + clock.ahead, watch });
  later(() => services.db.close());
  const authorize = createAuthorizer(async () => services, log);
  const handle = httpHandler(
    (request) => (request.path.includes('/manage') ? serveManage : serveLogin)(services, request),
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
    hooks,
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
