// Each folder here holds what one release stored, and what it then answered, in order. Nothing in one is ever edited.

import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import Libsql from 'libsql';
import { DEFAULT_SETTINGS } from '../../lib/rules/policy-settings';
import { later, newFolder } from '../support/cleanup';
import { connect, emptyDatabase } from '../support/database';
import { httpApiEvent, restEvent } from '../support/events';
import { startInstance } from '../support/instance';
import { ROOT } from '../support/machine';
import { onEach, slowTest } from '../support/needs';
import { serveProvider } from '../support/provider';
import { commandOn, mustRun } from '../support/run';
import { serviceWith, templateOf } from '../support/service';

export const NEWEST = '0.4.0';

export function release(version) {
  const path = (name) => join(__dirname, version, name);
  const read = (name) => readFileSync(path(name), 'utf8');
  const json = (name) => JSON.parse(read(name));

  /** The settings that its answers were recorded under, with its provider's keys on loopback. */
  async function settings() {
    const recorded = { TOKEN_TTL_SECONDS: '31536000', ...json('answers.json').settings };
    if (!existsSync(path('jwks.json'))) return recorded;
    const provider = await serveProvider({ jwk: json('jwks.json').keys[0] });
    later(provider.close);
    return { ...recorded, OIDC_JWKS_URL: `${provider.issuer}/keys` };
  }

  async function stored(driver) {
    const { url, db, mysqlUrl = url } = await emptyDatabase(driver);
    if (driver !== 'sqlite') await (await connect(mysqlUrl)).query(read('mysql.sql'));
    else new Libsql(url.slice('sqlite:'.length)).exec(read('sqlite.sql'));
    const env = await settings();
    return { url, mysqlUrl, db, env, rolegate: commandOn(url, env), tokens: json(`${db.dialect}-tokens.json`) };
  }

  async function upgraded(driver) {
    const database = await stored(driver);
    expect(await database.rolegate('migrate')).toMatchObject({ status: 0, stderr: '' });
    return database;
  }

  return { version, path, json, stored, upgraded };
}

/** Times, revisions, wording, what is random and the machine's own names may differ, as long as their types stay. */
const FREE = /^(at|\w+At|revision|message|detail|access_token|hint|actor|database)$/;
const isFree = (key, value) =>
  value !== null && (FREE.test(key) || /^rolegate_[\da-f]{64}$|\dT\d\d:[\d:.]+Z$/.test(value));

/** The releases up to 0.3.0 lacked one note, and ranked a preview's changes by danger less finely. */
function asToday(version, key, value) {
  if (version > '0.3.0' || !Array.isArray(value)) return value;
  if (key === 'notes') {
    const isKnown = (note) => !note.startsWith('Each "always" is proved only');
    return { asymmetricMatch: (notes) => JSON.stringify(notes.filter(isKnown)) === JSON.stringify(value) };
  }
  if (key !== 'changes') return value;
  const keyOf = ({ example, before, after, gains, loses }) =>
    JSON.stringify([example, before?.title, after?.title, gains, loses]);
  const sorted = (changes) => changes.toSorted((a, b) => keyOf(a).localeCompare(keyOf(b)));
  return {
    asymmetricMatch(changes) {
      // Those releases missed what a group's members lose as owners.
      const known = changes.filter(({ loses }) => !/^group .*, as the owner$/.test(loses));
      expect(sorted(known)).toMatchObject(sorted(value));
      return true;
    },
  };
}

export const sentAs = (credential) =>
  credential?.startsWith('__Host-') ? { headers: { Cookie: credential } } : { token: credential };

/** Declares the tests that every release gets. `corrected` mends a recorded result that was wrong. Fields may be added. */
export function keepsWorking({ version, path, json, upgraded }, { programPrints, corrected = (_key, value) => value }) {
  const answers = json('answers.json');
  const meaningOf = (recorded) =>
    JSON.parse(JSON.stringify(recorded), (key, value) =>
      isFree(key, value) ? expect.any(value.constructor) : corrected(key, asToday(version, key, value)),
    );

  test('no released migration has been edited', () => {
    for (const [file, hash] of Object.entries(json('migrations.json'))) {
      const text = readFileSync(join(ROOT, 'sql', file), 'utf8').replaceAll('\r\n', '\n');
      expect([file, createHash('sha256').update(text).digest('hex')]).toEqual([file, hash]);
    }
  });

  function programFolder() {
    const cwd = newFolder();
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/rolegate'));
    for (const name of ['program.mts', 'rules.yml']) copyFileSync(path(name), join(cwd, name));
    return cwd;
  }

  test('a program written against its exports still runs', async () => {
    const cwd = programFolder();
    buildSync({ entryPoints: [join(cwd, 'program.mts')], outfile: join(cwd, 'program.mjs') });
    expect(JSON.parse(await mustRun(process.execPath, ['program.mjs'], { cwd }))).toEqual(programPrints);
  });

  slowTest('that program still compiles against their types', async () => {
    const options = `--noEmit --strict --skipLibCheck --types node --typeRoots ${ROOT}/node_modules/@types --module nodenext`;
    const args = [...options.split(' '), 'program.mts'];
    expect(await mustRun(join(ROOT, 'node_modules/.bin/tsc'), args, { cwd: programFolder() })).toBe('');
  });

  // CloudFormation replaces a resource whose logical id or name changes, and deletes one that is gone.
  for (const { name, service, files, env, resources } of existsSync(path('services.json')) ? json('services.json') : [])
    slowTest(`a service with ${name} keeps its logical ids, names and settings`, async () => {
      const { Resources } = await templateOf(serviceWith(service, files), env);
      for (const [id, { Type, ...Properties }] of Object.entries(resources)) {
        expect([id, Resources[id]]).toMatchObject([id, { Type, Properties }]);
        expect([id, Resources[id].Properties.RoleName]).toEqual([id, Properties.RoleName]);
      }
    });

  onEach(['sqlite', 'mysql', 'data-api'], onDriver, { quick: version === NEWEST ? ['sqlite', 'mysql'] : ['sqlite'] });

  function onDriver(driver) {
    test('its rules, users and credentials give the same decisions and log lines', async () => {
      const { url, env, tokens } = await upgraded(driver);
      const app = await startInstance(url, env);
      for (const recorded of answers.decisions) {
        const [, method, target] = /^(\w+) (.*)$/.exec(recorded.request);
        const eventFor = recorded.gateway === 'http' ? httpApiEvent : restEvent;
        const answer = await app.authorize(eventFor(target, { method, ...sentAs(tokens[recorded.who]) })).then(
          (policy) => ({ ...policy, effect: policy.policyDocument.Statement[0].Effect }),
          (error) => error.message,
        );
        expect({ ...recorded, answer, log: app.logs.at(-1) }).toMatchObject(meaningOf(recorded));
      }
    });

    test('its history rolls back, and its commands and routes answer as they did', async () => {
      const { url, env, tokens, rolegate } = await upgraded(driver);
      for (const recorded of answers.commands) {
        const { command } = recorded;
        const words = `${command} --json`.split(' ').map((word) => (/\.(yml|log)$/.test(word) ? path(word) : word));
        const { status, stdout } = await rolegate.mayFail(words, '123');
        expect({ command, status, json: JSON.parse(stdout) }).toMatchObject(meaningOf(recorded));
        // A file is read strictly, so nothing may be added to one but the defaults.
        if (command === 'export')
          expect(JSON.parse(stdout)).toEqual({
            guarantees: [],
            ...recorded.json,
            settings: { ...DEFAULT_SETTINGS, ...recorded.json.settings },
          });
      }

      const app = await startInstance(url, env);
      const revisionOf = async (of) => (await app.send(`GET /manage/${of}`, { token: tokens.admin })).body.revision;
      for (const recorded of answers.routes) {
        const request = recorded.request
          .replace('=RULES', `=${await revisionOf('roles')}`)
          .replace('=USER', `=${await revisionOf('users/2')}`);
        app.logs.length = 0;
        const { status, body } = await app.send(request, { ...sentAs(tokens[recorded.who]), body: recorded.sent });
        // No release so far has logged its reloads.
        const logs = app.logs.filter(({ event }) => event !== 'policy-loaded');
        expect({ ...recorded, status, body: body || null, logs }).toMatchObject(meaningOf(recorded));
      }
    });
  }
}

/** Declares a test of the queries of a release from 0.3.0 on. Its authorizer goes on sending them after `migrate`. */
export function keepsQueriesWorking({ json, upgraded }) {
  onEach(['mysql'], () => {
    test("its authorizer's queries still read the whole policy, and notice each change", async () => {
      const { db, rolegate } = await upgraded('mysql');
      const queries = json('queries.json');
      const [{ revision: before }] = await db.query(queries.revision);
      await rolegate('rule add /new --roles ROLE_USER --yes');
      const [{ revision }] = await db.query(queries.revision);
      expect(revision).toBeGreaterThan(before);
      const [sizes, rows] = await Promise.all(queries.policy.map((query) => db.query(query)));
      expect(rows).toHaveLength(1 + sizes.reduce((sum, { total }) => sum + Number(total), 0));
      for (const row of [{ a: String(revision) }, { b: '/new' }, { b: '研发' }, { b: 'deny' }, { c: 'ROLE_ADMIN' }])
        expect(rows).toContainEqual(expect.objectContaining(row));
    });
  });
}
