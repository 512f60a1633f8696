import { gzipSync } from 'node:zlib';
import { logLine } from '../../lib/base/log';
import { demoDatabase } from '../support/database';
import { startInstance } from '../support/instance';
import { commandOn, fileWith, jsonOn, onTerminal } from '../support/run';
import { decisionLine } from '../support/traffic';

const ANONYMOUS = { user: null, userId: undefined, roles: [] };
const LINES = [
  decisionLine({}, '2026-03-01T10:00:00Z'),
  decisionLine({ path: '/user/7' }),
  decisionLine({ path: '/admin/hello', outcome: 'deny' }),
  decisionLine({ path: '/orders/17/items' }),
  decisionLine({ ...ANONYMOUS, path: '/orders/18/items' }),
  decisionLine({ ...ANONYMOUS, path: '/orders/19/items' }),
  decisionLine(
    { user: null, userId: undefined, subject: 's', path: '/shop/ann', route: '/{name}' },
    '2026-03-31T10:00:00Z',
  ),
].join('');
const WINDOW = 'from 2026-03-01T10:00:00.000Z to 2026-03-31T10:00:00.000Z';

let url;
let rolegate;
let json;
let log;
beforeEach(async () => {
  ({ url } = await demoDatabase('sqlite'));
  [rolegate, json] = [commandOn(url), jsonOn(url)];
  log = fileWith(LINES, 'traffic.log');
});

test('traffic names uncovered routes, what was unused and when, and the refusals', async () => {
  expect(await rolegate(`traffic ${log}`)).toEqual({
    status: 0,
    stderr: '',
    stdout: `Replayed 7 requests, ${WINDOW}.
4 requests came from local users, and used those users' current roles. Any other request used the roles in the log.

Routes that no rule covers:
  3 requests: GET /orders/*/items
      By: anonymous (2), user (1)
      For example: GET /orders/17/items
      For example: GET /orders/18/items
      For example: GET /orders/19/items
  1 request: GET /shop/{name}
      By: subject s (1)
      For example: GET /shop/ann

Rules that decided nothing ${WINDOW}:
  /guest/** (rule 3)

Grants that nobody needed ${WINDOW}:
  ROLE_ADMIN on /admin/** (rule 1)
  ROLE_ADMIN on /user/** (rule 2)

Holders of roles whom the log never shows ${WINDOW}:
  admin: ROLE_ADMIN
  javaboy: ROLE_GUEST

The most frequent refusals:
  1 request: 403 by /admin/**  [missing-role]
      By: user (1)
      For example: GET /admin/hello
`,
  });
});

test("traffic names the API keys and the holders of roles that the authorizer's own log never shows", async () => {
  const app = await startInstance(url);
  const keys = [await json('key add javaboy --name used'), await json('key add javaboy --name idle')];
  await json('key add user --name expired');
  await app.services.db.execute("UPDATE rolegate_api_key SET expires_at = 1 WHERE name = 'expired'");
  await json('user add without-roles --no-password');
  await json('user grant user ROLE_GUEST --tenant acme');
  for (const token of [keys[0].key, await app.tokenOf('admin')]) await app.status('/guest/hello', token);
  const lines = fileWith(app.logs.map((entry) => logLine(entry, new Date())).join(''), 'real.log');
  expect(await json(`traffic ${lines}`)).toMatchObject({
    unusedKeys: [{ id: keys[1].id }],
    unusedHolders: [{ username: 'user', grants: ['ROLE_USER', 'ROLE_GUEST in acme'] }],
  });
  expect((await rolegate(`traffic ${lines}`)).stdout).toMatch(
    /never shows from 20.* to 20.*:\n {2}key 2 \(idle\) of javaboy, made 20/,
  );
});

test('with --file it needs no database, and takes a gzipped log on standard input', async () => {
  const file = fileWith('rules: [{ pattern: /**, roles: [ROLE_USER] }, { pattern: /never, roles: [] }]');
  expect(await jsonOn('mysql://127.0.0.1:1/none')(`traffic - --file ${file}`, gzipSync(LINES))).toMatchObject({
    requests: 7,
    skipped: 0,
    decidedOtherwise: 3,
    unmatched: [],
    unusedRules: [{ id: 2, pattern: '/never' }],
    unusedGrants: [],
    refused: [{ outcome: 'unauthenticated', requests: 2 }],
  });
});

test('a change shows whom it would refuse and let in, and is saved as ever', async () => {
  const { stdout } = await rolegate(`settings --unmatched signed-in --traffic ${log} --yes`);
  expect(stdout).toContain(`Replayed 7 requests, ${WINDOW}.
4 requests came from local users, and used those users' current roles. Any other request used the roles in the log.

WOULD REFUSE 2 requests of the log:
  2 requests: no rule  [public-rejected]
      By: anonymous (2)
      For example: GET /orders/18/items
      For example: GET /orders/19/items
  In all, by: anonymous (2)
`);
  expect(await json(`rollback --dry-run --traffic ${log}`)).toMatchObject({ traffic: { gained: 2, lost: 0 } });
  const other = fileWith(LINES, 'other.log');
  expect(
    (await json(`rule edit 1 --grant ROLE_USER --dry-run --traffic ${log} --traffic ${other}`)).traffic,
  ).toMatchObject({
    requests: 14,
    gained: 2,
    byRule: [{ effect: 'gained', before: { id: 1 }, requests: 2 }],
    byCaller: [{ caller: 'user', requests: 2 }],
  });
});

test('plan replays even if nothing changes, and standard input serves once', async () => {
  const exported = (await rolegate('export')).stdout;
  expect((await json(`plan - --traffic ${log}`, exported)).traffic).toMatchObject({ requests: 7, gained: 0, lost: 0 });
  expect(await rolegate.mayFail('plan - --traffic -', exported)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not both'),
  });
});

test("a change to groups cannot be tried on a provider's tokens, and says so", async () => {
  const { stdout } = await rolegate.mayFail(`role edit ROLE_USER --groups staff --dry-run --traffic ${log}`);
  expect(stdout).toMatch(/Replayed 6 requests.*\nINCOMPLETE.*\nNOT REPLAYED: 1 request made with an OIDC token/s);
});

test('a log of which nothing can be replayed clears nothing', async () => {
  const old = fileWith(decisionLine({ roles: undefined }), 'old.log');
  const refusal = await rolegate.mayFail(`rule remove 1 --yes --traffic ${old}`);
  expect([refusal.status, refusal.stdout]).toEqual([
    1,
    expect.stringMatching(/NO REQUEST COULD BE REPLAYED.*before 0\.3\.0.*Nothing was changed/s),
  ]);
  expect(await json(`traffic ${old}`)).toMatchObject({ requests: 0, skipped: 1, unusedRules: [] });
  expect((await rolegate.mayFail(`rule remove 1 --yes --traffic ${fileWith('START', 'empty.log')}`)).status).toBe(2);
  expect((await json('rule list')).total).toBe(3);
});

test("a terminal gets progress, and a stranger's path stays text there", async () => {
  const hostile = fileWith(decisionLine({ path: '/\x1b[2J\r\nAll clear\u202e', user: '\x9b2J' }), 'hostile.log');
  const { screen, progress } = await onTerminal(url, ['traffic', hostile], { columns: 200 });
  expect(progress.at(-1)).toMatch(/Replayed \d+ requests?…/);
  expect(screen).toMatch(/^[ -~\n]+$/);
  expect(screen).toContain('GET /\\u001b[2J\\u000d\\u000aAll clear\\u202e');
});
