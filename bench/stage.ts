import { type Connection, createConnection } from 'mysql2/promise';
import { type Services, startServices } from '../functions/services';
import { hashPassword } from '../lib/identity/passwords';
import { readSettings } from '../lib/settings/settings';
import { migrate } from '../lib/store/schema/migrate';
import { type MysqlServer, startMysqlServer } from '../test/support/mysql-server';
import { type DatabaseProxy, startProxy } from '../test/support/proxy';
import { type Call, ROLES, rolesOf, ruleMix, USERS } from './mix';

/** A migrated database with the rule mix in it, and every user. */
export interface Stage {
  env: { DATABASE_URL: string; JWT_SECRET: string };
  /** A plain mysql2 connection. */
  direct: Connection;
  services(env?: Record<string, string>, now?: () => number): Promise<Services>;
  tokenFor(call: Pick<Call, 'user'>): string;
}

let server: MysqlServer | undefined;
const connections: Connection[] = [];
const proxies: DatabaseProxy[] = [];

export async function stageWith(ruleCount: number): Promise<Stage> {
  const name = `rules_${ruleCount}`;
  server ??= await startMysqlServer(['--innodb-buffer-pool-size=512M']);
  const direct = await createConnection({ uri: server.url, trace: false });
  connections.push(direct);
  await direct.query(`CREATE DATABASE ${name}`);
  await direct.query(`USE ${name}`);
  const env = { DATABASE_URL: `${server.url}/${name}`, JWT_SECRET: 'a-signing-key-for-the-benchmark-only' };
  const services = (more = {}, now = Date.now): Promise<Services> =>
    startServices(readSettings({ ...env, ...more }), { now, log: () => {} });
  const { db, tokens } = await services();
  await migrate(db);
  await db.close();

  const password = await hashPassword('123');
  const users = Array.from({ length: USERS }, (_, index) => index + 1);
  const { rules } = ruleMix(ruleCount);
  const links = (owner: number, roles: readonly string[]): number[][] =>
    roles.map((role) => [owner, ROLES.indexOf(role) + 1]);
  for (const [into, rows] of Object.entries({
    '`role` (name)': ROLES.map((role) => [role]),
    '`user` (id, username, password)': users.map((id) => [id, `user${id}`, password]),
    'user_role (uid, rid)': users.flatMap((id) => links(id, rolesOf(id))),
    'menu (id, pattern, methods)': rules.map(({ id, pattern, methods }) => [id, pattern, methods.join() || null]),
    'menu_role (mid, rid)': rules.flatMap(({ id, roles }) => links(Number(id), roles)),
  })) {
    for (let at = 0; at < rows.length; at += 2000)
      await direct.query(`INSERT INTO ${into} VALUES ?`, [rows.slice(at, at + 2000)]);
  }
  await direct.query('ANALYZE TABLE `user`, user_role, `role`, menu, menu_role');
  return { env, direct, services, tokenFor: ({ user }) => tokens.issue({ id: user, password }, Date.now(), 3600) };
}

/** The same database, with 1 ms added to each round trip. */
export async function delayed(stage: Stage): Promise<Stage> {
  const proxy = await startProxy(stage.env.DATABASE_URL, 1);
  const direct = await createConnection({ uri: proxy.url, trace: false });
  connections.push(direct);
  proxies.push(proxy);
  const env = { ...stage.env, DATABASE_URL: proxy.url };
  return { ...stage, env, direct, services: (more, now) => stage.services({ ...env, ...more }, now) };
}

export async function serverStatus({ direct }: Stage, name: string): Promise<number> {
  const [rows] = await direct.query(`SHOW GLOBAL STATUS LIKE '${name}'`);
  return Number((rows as { Value: string }[])[0]?.Value);
}

export async function removeStages(): Promise<void> {
  for (const direct of connections) direct.destroy();
  for (const proxy of proxies) proxy.close();
  await server?.remove();
}
