import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { newFolder } from '../support/cleanup';
import { connect, emptyDatabase } from '../support/database';
import { restEvent } from '../support/events';
import { startInstance } from '../support/instance';
import { ROOT } from '../support/machine';
import { onEach } from '../support/needs';
import { commandOn, mustRun } from '../support/run';

// The folder holds what release 0.1.0 stored, and what it then answered, in order. Nothing in it is ever edited.
const RELEASE = join(__dirname, '0.1.0');
const read = (name) => readFileSync(join(RELEASE, name), 'utf8');
const answers = JSON.parse(read('answers.json'));

/** Times, revisions, wording and the system's user may differ, as long as their types stay. So may added fields. */
const FREE = ['at', 'revision', 'message', 'detail', 'access_token', 'actor'];
const meaningOf = (recorded) =>
  JSON.parse(JSON.stringify(recorded), (key, value) =>
    FREE.includes(key) ? expect.any(value.constructor) : corrected(key, value),
  );

/**
 * The one wrong result among them: where the pattern for /admin changed, the release deleted its row and made another.
 * The right answer is one difference, and so other ids for the rules that are made after the six stored ones.
 */
function corrected(key, value) {
  const id = value?.title || value?.pattern ? 'id' : 'ruleId';
  if (value?.[id] < 0 || value?.[id] > 6) return { ...value, [id]: expect.any(Number) };
  if (key !== 'differences') return value;
  const [gone, made] = ['after', 'before'].map((side) =>
    value.find((one) => one.name.startsWith('/admin/') && one[side] === null),
  );
  if (!gone || !made) return value;
  const [before, after] = [gone.before, made.after].map(({ position, ...rule }) => rule);
  return value.filter((one) => one !== gone).map((one) => (one === made ? { ...made, before, after } : one));
}

test('no released migration has been edited', () => {
  for (const [file, hash] of Object.entries(JSON.parse(read('migrations.json')))) {
    const text = readFileSync(join(ROOT, 'sql', file), 'utf8').replaceAll('\r\n', '\n');
    expect([file, createHash('sha256').update(text).digest('hex')]).toEqual([file, hash]);
  }
});

test('a program written against its exports still compiles and runs', async () => {
  const cwd = newFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/rolegate'));
  copyFileSync(join(RELEASE, 'program.mts'), join(cwd, 'program.mts'));
  const options = `--strict --skipLibCheck --types node --typeRoots ${ROOT}/node_modules/@types --module nodenext`;
  await mustRun(join(ROOT, 'node_modules/.bin/tsc'), [...options.split(' '), 'program.mts'], { cwd });
  expect(JSON.parse(await mustRun(process.execPath, ['program.mjs'], { cwd }))).toEqual({
    caller: { id: 7, username: 'a', roles: ['A', 'B'] },
    found: [2, 1, null],
    problem: 'string',
    handlers: ['function', 'function', 'function', 'function'],
    name: 'rolegate',
  });
});

onEach(['sqlite', 'mysql'], (driver) => {
  const tokens = JSON.parse(read(`${driver}-tokens.json`));

  async function upgraded() {
    const { url, db } = await emptyDatabase(driver);
    if (driver === 'mysql') await (await connect(url)).query(read('mysql.sql'));
    else new Libsql(url.slice('sqlite:'.length)).exec(read('sqlite.sql'));
    const rolegate = commandOn(url);
    expect(await rolegate('migrate')).toMatchObject({ status: 0, stderr: '' });
    return { url, db, rolegate };
  }

  test('its rules, users and tokens give the same decisions', async () => {
    const app = await startInstance((await upgraded()).url);
    for (const { who, request, answer } of answers.decisions) {
      const [method, path] = request.split(' ');
      const given = await app.authorize(restEvent(path, { method, token: tokens[who] })).then(
        (policy) => ({ ...policy, effect: policy.policyDocument.Statement[0].Effect }),
        (error) => error.message,
      );
      expect({ who, request, answer: given }).toMatchObject({ who, request, answer });
    }
  });

  test('its history rolls back, and its commands and routes answer as they did', async () => {
    const { url, rolegate } = await upgraded();
    for (const recorded of answers.commands) {
      const { command } = recorded;
      const words = `${command} --json`.split(' ').map((word) => (word === 'rules.yml' ? join(RELEASE, word) : word));
      const { status, stdout } = await rolegate(words, '123');
      expect({ command, status, json: JSON.parse(stdout) }).toMatchObject(meaningOf(recorded));
      // A file is read strictly, so nothing may be added to one.
      if (command === 'export') expect(JSON.parse(stdout)).toEqual(recorded.json);
    }

    const app = await startInstance(url, { TOKEN_TTL_SECONDS: '31536000' });
    const revisionOf = async (path) => (await app.send(`GET /manage/${path}`, { token: tokens.admin })).body.revision;
    for (const recorded of answers.routes) {
      const request = recorded.request
        .replace('=RULES', `=${await revisionOf('roles')}`)
        .replace('=USER', `=${await revisionOf('users/2')}`);
      const { status, body } = await app.send(request, { token: tokens[recorded.who], body: recorded.sent });
      expect({ ...recorded, status, body: body || null }).toMatchObject(meaningOf(recorded));
    }
  });

  test("its authorizer's queries still notice each change", async () => {
    const { db, rolegate } = await upgraded();
    const queries = JSON.parse(read('queries.json'));
    const ask = (name) => db.query(queries[name], { tokenId: 'none', userId: 2, after: -1 });
    for (const change of [
      () => rolegate('rule edit 2 --grant ROLE_GUEST --yes'),
      () => rolegate('role edit ROLE_GUEST --inherits ROLE_USER --yes'),
      () => db.execute("UPDATE menu SET pattern = '/member/**' WHERE id = 2"),
    ]) {
      const [{ revision: before }] = await ask('revision');
      await change();
      const [{ revision }] = await ask('revision');
      // Its API and command take revisions of up to 15 digits.
      expect([revision === before, JSON.stringify(revision)]).toEqual([false, expect.stringMatching(/^\d{1,15}$/)]);
      expect(await ask('session')).toMatchObject([{ revision, username: 'user', rid: 2 }]);
    }
    expect(await ask('rules')).toContainEqual(expect.objectContaining({ id: 2, pattern: '/member/**' }));
    expect(await ask('grants')).toContainEqual(expect.objectContaining({ owner: 2, rid: 3 }));
    expect(await ask('roles')).toContainEqual({ id: 3, name: 'ROLE_GUEST', label: '游客' });
    expect(await ask('inheritance')).toContainEqual(expect.objectContaining({ owner: 3, rid: 2 }));
    await rolegate('user lock user');
    expect(await ask('session')).toMatchObject([{ username: null }]);
  });
});
