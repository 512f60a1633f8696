import { join } from 'node:path';
import { loadPolicy } from '../../lib/testing';
import { demoDatabase } from '../support/database';
import { demoInstance } from '../support/instance';
import { commandOn, fileWith, jsonOn } from '../support/run';

const policyFile = (name) => join(__dirname, `../cases/policies/${name}.yml`);
const codesOf = (findings) => findings.map(({ code }) => code).filter((code) => !code.includes('password'));

test.each(['disjoint-shapes', 'owner-example'])('the guarantees of %s are proved', (name) => {
  expect(loadPolicy(policyFile(name)).lint()).toEqual([]);
});

test('ignoring case narrows a negated class, and lint and the decision agree on it', () => {
  const policy = loadPolicy(policyFile('negated-class'));
  const [{ code, example }] = policy.lint();
  expect([code, policy.decide(example).outcome]).toEqual(['guarantee-broken', 'unauthenticated']);
});

test.each(['--user-id 7', ''])(
  'reach tells of a guarantee that leaves a caller only its own paths (%s)',
  async (flag) => {
    const { reached } = await jsonOn('')(`reach --role U --file ${policyFile('reach')} ${flag}`.trim());
    expect(reached[0]).toMatchObject({ limitedBy: ['/u/{userId}'], example: { path: '/u/7' } });
  },
);

describe('with the demo data', () => {
  let db;
  let json;
  let rolegate;
  beforeEach(async () => {
    const database = await demoDatabase('sqlite');
    [db, json, rolegate] = [database.db, jsonOn(database.url), commandOn(database.url)];
    await db.execute('DELETE FROM user_role WHERE uid > 1');
  });

  const ENCODED =
    "guarantees: [{ pattern: /a/**, only: [ROLE_ADMIN] }]\nrules: [{ pattern: '/a/{x:.*;.*}', roles: [ROLE_USER] }, { pattern: /a/**, roles: [ROLE_ADMIN] }]";
  test.each([
    ['--path-case both', () => policyFile('case-change')],
    ['--path-case ignore', () => policyFile('case-change')],
    ['--allow-encoded ;', () => fileWith(ENCODED)],
  ])('settings %s is refused where it breaks a guarantee', async (change, file) => {
    expect(await json(`apply ${file()} --yes`)).toMatchObject({ applied: true });
    expect((await json.mayFail(`settings ${change} --yes`)).error).toMatchObject({
      code: 'guarantee-broken',
      message: expect.stringContaining('let in ROLE_USER'),
    });
  });

  test('a guarantee whose role was renamed in plain SQL is reported', async () => {
    await json('guarantee add /guest/** --always ROLE_GUEST --yes');
    await db.execute("UPDATE `role` SET name = 'ROLE_VISITOR' WHERE id = 3");
    expect((await json('lint')).findings).toContainEqual(
      expect.objectContaining({ code: 'unknown-role', subject: '/guest/** always [ROLE_GUEST]' }),
    );
  });

  test.each(['is_owner', 'Rôle_Anonymous'])(
    'the role %s, which MySQL takes for a reserved one, is refused or reported',
    async (name) => {
      expect((await json.mayFail(`role add ${name} --yes`)).error.message).toMatch('only in case or accents');
      await db.execute('INSERT INTO `role` (name) VALUES (:name)', { name });
      expect(codesOf((await json('lint')).findings)).toEqual(['reserved-name']);
    },
  );

  test.each([
    [
      'a widened only',
      'only: [ROLE_ADMIN]',
      'only: [ROLE_ADMIN, ROLE_USER]',
      '[ROLE_ADMIN]',
      '[ROLE_ADMIN, ROLE_USER]',
    ],
    [
      'a narrowed always',
      'always: [ROLE_ADMIN, ROLE_USER]',
      'always: [ROLE_ADMIN]',
      '[ROLE_ADMIN, ROLE_USER]',
      '[ROLE_ADMIN]',
    ],
  ])('%s is a weakening, which no other change may ride on', async (_, strong, weak, roles, otherRoles) => {
    const file = (promise, admitted) =>
      fileWith(`guarantees: [{ pattern: /a, ${promise} }]\nrules: [{ pattern: /a, roles: ${admitted} }]`);
    await json(`apply ${file(strong, roles)} --yes`);
    expect((await json(`plan ${file(weak, roles)}`)).weakened).toEqual([`/a ${strong.replace(':', '')}`]);
    expect((await json.mayFail(`apply ${file(weak, otherRoles)} --yes`)).error.code).toBe('guarantee-broken');
  });

  test('a save whose proof stops at the work limit is refused, even with --allow-incomplete', async () => {
    await json('guarantee add /admin/** --only ROLE_ADMIN --yes');
    const { status, stderr } = await rolegate.mayFail(
      'rule add /admin/{x:[ab]*a[ab]{40}} --roles ROLE_ADMIN --position 1 --yes --allow-incomplete',
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining('could not be proved within the work limit')]);
    expect(await db.query('SELECT id FROM menu')).toHaveLength(3);
  });
});

describe('the authorizer', () => {
  async function statusUnder(onlyRoles, ...statements) {
    const app = await demoInstance();
    await app.db.execute("INSERT INTO rolegate_guarantee (pattern, only_roles) VALUES ('/admin/**', :onlyRoles)", {
      onlyRoles,
    });
    for (const statement of statements) await app.db.execute(statement);
    return [
      await app.status('/admin/hello', await app.tokenOf('admin')),
      await app.status('/admin/hello', await app.tokenOf('user')),
    ];
  }

  test('does not count an inherited role for an only', async () => {
    expect(
      await statusUnder('ROLE_ADMIN', 'INSERT INTO rolegate_role_inheritance (rid, inherited_rid) VALUES (2, 1)'),
    ).toEqual([200, 403]);
  });

  test.each(['', ' , ', null])('takes a stored only of %j to admit nobody', async (stored) => {
    expect(await statusUnder(stored)).toEqual([403, 403]);
  });
});
