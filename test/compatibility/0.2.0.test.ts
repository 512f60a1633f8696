import { createHash } from 'node:crypto';
import { onEach } from '../support/needs';
import { keepsWorking, release } from './release';

const second = release('0.2.0');

keepsWorking(second, {
  programPrints: {
    decisions: [
      ['allow', 'granted', '/users/{userId}/**'],
      ['deny', 'missing-role', '/users/{userId}/**'],
      ['unauthenticated', 'public-rejected', null],
    ],
    findings: [],
    callers: [
      { id: null, username: '', roles: ['A'], subject: 's' },
      { id: null, username: 'test', roles: [], exactId: '9007199254740993' },
      null,
    ],
    extras: ['s', '9007199254740993'],
    preload: 'function',
    plugin: 'function',
    bundles: Array(5).fill('function'),
  },
});

onEach(['sqlite', 'mysql'], (driver) => {
  test("its authorizer's queries still know each caller, and notice each change", async () => {
    const { db, env, tokens, rolegate } = await second.upgraded(driver);
    const queries = second.json('queries.json');
    const sha256 = (text) => createHash('sha256').update(text).digest('hex');
    const params = {
      tokenId: 'none',
      userId: 2,
      hash: sha256(tokens.lastingKey),
      subjectId: sha256(`${env.OIDC_ISSUER} linked|1`),
    };
    const callers = () =>
      Promise.all(['session', 'key', 'subject'].map(async (name) => (await db.query(queries[name], params))[0]));
    const [{ revision }] = await db.query(queries.revision);
    expect(await callers()).toMatchObject(Array(3).fill({ revision, username: 'user', locked: '0' }));

    await rolegate('rule add /new --roles ROLE_USER --yes');
    await rolegate('user lock user');
    expect(await callers()).toMatchObject(Array(3).fill({ locked: '1' }));
    expect(await db.query(queries.revision)).not.toEqual([{ revision }]);
    const rows = (await Promise.all(queries.policy.map((query) => db.query(query)))).flat();
    for (const row of [{ pattern: '/new' }, { name: '研发' }, { value: 'deny' }, { only_roles: 'ROLE_ADMIN' }])
      expect(rows).toContainEqual(expect.objectContaining(row));
  });
});
