import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { newFolder } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { startInstance } from '../support/instance';
import { ROOT } from '../support/machine';
import { slowTest } from '../support/needs';
import { commandOn, fileWith, jsonOn, run } from '../support/run';

let url;
let db;
let rolegate;
beforeEach(async () => {
  ({ url, db } = await demoDatabase('sqlite'));
  rolegate = commandOn(url);
});
const json = (args) => jsonOn(url)(args);

test('check gives the outcome, the rule, the roles and the later matches', async () => {
  await rolegate('rule add /**/hello --roles ROLE_GUEST --yes');
  expect(await rolegate('check GET /admin/hello --user javaboy')).toEqual({
    status: 1,
    stderr: '',
    stdout: `DENY (403)  The caller has none of the roles of the first matching rule. [missing-role]
Path:          /admin/hello
Caller:        javaboy
Rule:          /admin/** (rule 1)
Needs one of:  ROLE_ADMIN
Holds:         ROLE_GUEST
Also matched:  /**/hello (rule 4) for ROLE_GUEST
`,
  });
  expect((await rolegate('check get /user/a?b=c --user user')).status).toBe(0);
  expect(await json('check GET /a;b')).toMatchObject({ outcome: 'deny', reason: 'semicolon' });
  expect(await rolegate.mayFail('check GET / --user nobody')).toMatchObject({
    status: 2,
    stderr: 'rolegate: There is no user "nobody"\n',
  });
});

test('plan says first what becomes public, and changes nothing', async () => {
  const exported = (await rolegate('export')).stdout;
  const { stdout } = await rolegate(['plan', fileWith(exported.replace(/.*\/admin\/.*\n/, ''))]);
  expect(stdout).toMatch(/^BECOMES PUBLIC, for example:\n {2}GET \/admin\/example\n/);
  expect((await rolegate('export')).stdout).toBe(exported);
});

test('a catch-all in first place makes lint report the three other rules', async () => {
  await rolegate('rule add /** --roles ROLE_GUEST --position 1 --yes');
  expect((await rolegate('lint')).status).toBe(1);
  const idle = (await json('lint')).findings.filter(({ code }) => code === 'never-decides');
  expect(idle.map(({ subject }) => subject)).toEqual(['/admin/**', '/user/**', '/guest/**']);
});

test('apply asks, and rollback undoes it', async () => {
  const original = (await rolegate('export')).stdout;
  const file = fileWith('rules: [{ pattern: /**, roles: [ROLE_ADMIN] }]');
  for (const answer of ['', 'n\n']) expect((await rolegate.mayFail(['apply', file], answer)).status).toBe(1);
  expect((await rolegate.mayFail(['apply', file, '--yes', '--revision', '1'])).stderr).toMatch(
    'Someone else has changed',
  );
  expect((await rolegate('export')).stdout).toBe(original);
  expect(await rolegate(['apply', file], 'y\n')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Lose access'),
  });
  expect((await json('rule list')).total).toBe(1);
  expect((await rolegate('rollback --yes')).stdout).toMatch('BECOMES PUBLIC');
  expect((await rolegate('export')).stdout).toBe(original);
  expect((await rolegate('history')).stdout).toMatch(/\n2 .* rollback .*\n[\s\S]*\n1 .* apply /);
  expect((await rolegate('history 1')).stdout).toMatch('Remove rule /admin/**');
});

test('rules and roles are edited one at a time', async () => {
  await rolegate('role add STAFF --label 员工 --inherits ROLE_USER --yes');
  await rolegate('rule edit 1 --grant STAFF --revoke ROLE_ADMIN --methods get,post --pattern /staff/** --yes');
  await rolegate(['role', 'edit', 'STAFF', '--inherits', '', '--yes']);
  await rolegate('rule remove 2 --dry-run');
  await rolegate('rule remove 3 --yes');
  const { roles, rules } = await json('export');
  expect(roles.STAFF).toEqual({ label: '员工' });
  expect(rules).toEqual([
    { pattern: '/staff/**', methods: ['GET', 'POST'], roles: ['STAFF'] },
    expect.objectContaining({ pattern: '/user/**' }),
  ]);
  expect((await rolegate.mayFail('role remove STAFF --yes')).status).toBe(2);
  expect((await rolegate('role list')).stdout).toMatch('员工');
});

test('the first administrator is added to an empty database, and users are managed', async () => {
  url = `sqlite:${join(newFolder(), 'new.db')}`;
  rolegate = commandOn(url);
  expect(await rolegate.mayFail('user list')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('npx rolegate migrate'),
  });
  await rolegate('migrate');
  expect(await rolegate('lint')).toMatchObject({ status: 1, stdout: expect.stringContaining('every URL is public') });
  expect((await rolegate('user add first --role ROLE_ADMIN', 'pass word\r\n')).status).toBe(0);
  await rolegate('user add second', 'one');
  await rolegate('user password second', 'two\n');
  const app = await startInstance(url);
  expect((await app.send('GET /manage/users', { token: await app.tokenOf('first', 'pass word') })).status).toBe(200);
  expect((await app.login('second', 'two')).status).toBe(200);

  expect(await jsonOn(url).mayFail('user lock first')).toMatchObject({ error: { code: 'last-administrator' } });
  expect(await json('user grant second ROLE_ADMIN')).toMatchObject({ roles: ['ROLE_ADMIN'] });
  for (const [command, state] of [
    ['lock', { locked: true }],
    ['unlock', { locked: false }],
    ['disable', { enabled: false }],
    ['enable', { enabled: true }],
  ]) {
    expect(await json(`user ${command} first`)).toMatchObject(state);
  }
  expect(await json('user revoke first ROLE_ADMIN')).toMatchObject({ roles: [] });
  await rolegate('user remove first');
  expect((await json('user list')).items).toMatchObject([{ username: 'second' }]);
});

test('a rule that would be dead is told where to go, and --before puts it there', async () => {
  const add = 'rule add /user/audit/** --roles ROLE_ADMIN';
  expect((await rolegate(`${add} --dry-run`)).stdout).toMatch(
    /Lint would then find:.*Can never decide.*\(--before 2\)/s,
  );
  expect(await json(`${add} --before 2 --yes`)).toMatchObject({ findings: [], applied: true });
  await rolegate('rule edit 3 --before 1 --yes');
  expect((await json('rule list')).items.map(({ id }) => id)).toEqual([3, 1, 4, 2]);
});

test.each([
  ['/api/v1/.*', 'doubtful-pattern'],
  ['/api/*', 'deeper-paths-public'],
])('the preview of %s warns: %s', async (pattern, code) => {
  expect((await json(`rule add ${pattern} --roles ROLE_USER --dry-run`)).findings).toMatchObject([{ code }]);
});

test.each([
  ['rule add /orders/:id --yes', 'write /orders/{id}'],
  ['rule edit 3 --revoke ROLE_GEUST --yes', 'There is no role ROLE_GEUST'],
  ['rule add /a --before 9 --yes', 'no rule with id 9'],
  ['check GET https://api.example.com/admin/x', 'Give the path alone'],
  ['check GET /a --role ROLE_GEUST', 'no role "ROLE_GEUST"'],
  ['settings --unmatched closed --yes', 'unmatched'],
  ['subject block someone', 'Set OIDC_ISSUER'],
])('%s is an error: %s', async (command, message) => {
  expect(await rolegate.mayFail(command)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('revoking a role that gets in by inheritance is an error, since it would change nothing', async () => {
  await rolegate('role edit ROLE_GUEST --inherits ROLE_USER --yes');
  expect((await rolegate.mayFail('rule edit 2 --revoke ROLE_GUEST --yes')).stderr).toMatch(
    'because it inherits ROLE_USER',
  );
});

slowTest('--yes does not save what could not be previewed whole', async () => {
  const rules = [...'abcdefghijklmnopqrstuvwxyz'].map((letter) => ({
    pattern: `/**/${letter}/**/${letter}/*`,
    roles: [],
  }));
  await rolegate('rule add /** --yes');
  const file = fileWith(JSON.stringify({ rules }));
  expect(await rolegate.mayFail(['apply', file, '--yes'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('--allow-incomplete'),
  });
  expect((await json('rule list')).total).toBe(4);
});

test('settings are stored with the rules, previewed, exported and rolled back', async () => {
  const app = await startInstance(url);
  expect((await rolegate('check GET /Admin/x')).stdout).toMatch(/DENY \(401\).*with case ignored/s);
  expect((await rolegate('settings --unmatched deny --allow-encoded %; --yes')).stdout).toMatch(
    /Lose access: everyone/,
  );
  expect([await app.status('/hello'), await app.status('/user/a%3Bb', await app.tokenOf('user'))]).toEqual([401, 200]);
  expect((await json('export')).settings).toEqual({ unmatched: 'deny', pathCase: 'both', allowEncoded: ['%', ';'] });
  expect((await rolegate('plan -', (await rolegate('export')).stdout)).stdout).toBe('No changes.\n');
  await rolegate(['apply', fileWith('rules: []'), '--yes']);
  expect((await rolegate('settings')).stdout).toMatch('unmatched: deny');
  await rolegate('rollback 1 --before --yes');
  expect([await app.status('/hello'), (await json('export')).settings.unmatched]).toEqual([200, 'public']);

  await db.execute("INSERT INTO rolegate_setting (name, value) VALUES ('unmached', 'deny')");
  expect([await app.status('/hello'), (await json('lint')).findings[0].code]).toEqual([401, 'bad-setting']);
});

test('.env is read, the real environment wins, and a change names its database', async () => {
  const cwd = dirname(fileWith(`OTHER="a\nDATABASE_URL=no"\nexport DATABASE_URL="${url}" # ours\n`, '.env'));
  const inFolder = (args, env) => run(process.execPath, [join(ROOT, 'dist/cli.js'), ...args.split(' ')], { cwd, env });
  expect((await inFolder('rule add /a --yes')).stdout).toContain(`Database: ${url}`);
  expect((await inFolder('migrate', { DATABASE_URL: 'sqlite:other.db' })).stdout).toMatch(
    /Database: sqlite:.*other\.db/,
  );
});

test('a role is given to many users and taken from all who have it', async () => {
  expect(await json('role grant ROLE_GUEST admin user')).toMatchObject({ granted: 2 });
  expect((await json('user list --role ROLE_GUEST --state active')).total).toBe(3);
  expect(await json('role revoke ROLE_GUEST --holders-of ROLE_GUEST')).toMatchObject({ revoked: 3 });
  expect((await json('history')).total).toBe(2);
});

test('stored text cannot steer the terminal', async () => {
  await db.execute('UPDATE `role` SET nameZh = :label', { label: '\u001b[2J\nALLOW' });
  expect((await rolegate('role list')).stdout).toContain('\\u001b[2J\\u000aALLOW');
});

test('--help and the manual cover every command and option', async () => {
  const manual = readFileSync(join(ROOT, 'docs/reference/cli.md'), 'utf8');
  const visited = [];
  async function visit(words) {
    const { status, stdout } = await rolegate([...words, '--help']);
    expect(status).toBe(0);
    const below = [...(stdout.split('Commands:')[1] ?? '').matchAll(/^ {2}(?!help)([a-z-]+)/gm)];
    for (const [, name] of below) await visit([...words, name]);
    if (below.length > 0) return;
    visited.push(words);
    expect(stdout).toContain('--json');
    expect([words, stdout.includes('--stack')]).toEqual([words, words[0] !== 'setup']);
    const onlyReads = /^(check|reach|who|lint|verify|traffic|export|plan|history|\w+ list)$/.test(words.join(' '));
    expect([words, stdout.includes('--yes'), stdout.includes('--reason')]).toEqual([words, !onlyReads, !onlyReads]);
    expect([words, /--roles? /.test(stdout)]).toEqual([words, stdout.includes('--role, --roles <names>')]);
    expect(manual).toContain(`\`${words.join(' ')}`);
    for (const [option] of stdout.matchAll(/--(?!help)[a-z-]+/g)) expect(manual).toContain(option);
  }
  await visit([]);
  expect(visited.length).toBeGreaterThan(20);
  expect((await rolegate.mayFail('frobnicate')).status).toBe(2);
});
