import jwt from 'jsonwebtoken';
import { newKey } from '../../lib/identity/api-keys';
import { REJECTION_MESSAGES } from '../../lib/identity/rejection-codes';
import { later } from '../support/cleanup';
import { restEvent } from '../support/events';
import { demoInstance, SECRET } from '../support/instance';
import { keyPair, serveProvider } from '../support/provider';
import { commandOn } from '../support/run';

const [KEY, OTHER] = [keyPair('first'), keyPair('other')];
const GOOD = { groups: ['staff'], token_use: 'access' };
let app;
let provider;
let rolegate;
let admin;
let users = 0;
beforeAll(async () => {
  provider = await serveProvider(KEY);
  later(provider.close);
  const env = { ...provider.env, OIDC_GROUPS_CLAIM: 'groups', OIDC_REQUIRED_CLAIMS: 'token_use=access' };
  app = await demoInstance('sqlite', env);
  rolegate = commandOn(app.url, { ...env, JWT_SECRET: SECRET });
  admin = await app.tokenOf('admin');
  await app.db.execute("INSERT INTO rolegate_role_group (rid, name) VALUES (2, 'staff')");
});

const manage = async (request, body) => (await app.send(request.replace(' ', ' /manage'), { token: admin, body })).body;
const sign = (claims, key) => provider.sign({ ...GOOD, ...claims }, key);
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;

/** A new user's token or key, after a change in plain SQL. */
async function after(statement, kind = 'token') {
  const id = 100 + users++;
  await app.db.execute(`INSERT INTO \`user\` (id, username, password) VALUES (${id}, 'u${id}', 'x')`);
  const credential =
    kind === 'key'
      ? (await manage('POST /keys', { user: `u${id}` })).key
      : app.services.tokens.issue({ id, password: 'x' }, Date.now(), 600);
  await app.db.execute(`${statement} = ${id}`);
  return credential;
}
async function subjectWith(change) {
  const subject = `s${users++}`;
  await manage('PATCH /subjects', { subject, ...change });
  return sign({ sub: subject });
}
async function loggedOut(token) {
  await app.send('POST /logout', { token });
  return token;
}

const CASES = [
  ['malformed', () => 'opaque', 'neither a JWT'],
  ['too-long', () => sign({ padding: 'x'.repeat(30_000) }), 'too long'],
  [
    'wrong-issuer',
    () => sign({ iss: `${provider.issuer}/` }),
    /Expected OIDC_ISSUER "http:.*\d", and found "http:.*\/"/,
  ],
  ['wrong-issuer', () => sign({ iss: 'https://sts.windows.net/tenant/' }), 'requestedAccessTokenVersion: 2'],
  [
    'wrong-issuer',
    () => sign({ iss: 'https://sts.windows.net/tenant/', aud: '00000003-0000-0000-c000-000000000000' }),
    /^(?!.*version).*for Microsoft Graph.*scope of your own API/i,
  ],
  ['bad-signature', () => sign({ aud: 'https://graph.microsoft.com' }, { ...OTHER, kid: 'first' }), 'Microsoft Graph'],
  ['wrong-algorithm', () => jwt.sign({ iss: provider.issuer }, 'secret'), 'found "HS256"'],
  ['unknown-signing-key', () => sign({}, OTHER), 'the key "other"'],
  ['bad-signature', () => sign({}, { ...OTHER, kid: 'first' }), 'signature'],
  ['bad-signature', () => jwt.sign({ iss: 'rolegate' }, 'another'), 'another JWT_SECRET'],
  ['wrong-audience', () => sign({ aud: 'account' }), '["other-api","api"], and found "account"'],
  ['expired', () => sign({ exp: inSeconds(-5) }), /is \d+ s past/],
  ['expired', () => app.services.tokens.issue({ id: 1, password: '' }, Date.now() - 9000, 1), /is \d+ s past/],
  ['not-yet-valid', () => sign({ nbf: inSeconds(600) }), /is \d+ s ahead/],
  ['bad-claim', () => sign({ exp: undefined }), '"exp"'],
  ['required-claim', () => sign({ token_use: 'id' }), 'Expected token_use "access", and found "id"'],
  ['sender-constrained', () => sign({ cnf: { jkt: 'a' } }), 'cnf'],
  ['event-token', () => sign({ events: {} }), 'event'],
  ['revoked', () => loggedOut(sign({})), 'logout'],
  ['unknown-key', () => newKey().key, 'no such API key'],
  ['key-expired', () => after('UPDATE rolegate_api_key SET expires_at = 1 WHERE uid', 'key'), 'expired'],
  ['unknown-user', () => after('DELETE FROM `user` WHERE id'), 'deleted'],
  ['unknown-owner', () => after("UPDATE rolegate_owner SET username = 'earlier' WHERE uid", 'key'), 'another person'],
  ['user-locked', () => after('UPDATE `user` SET locked = 1 WHERE id'), /locked.*Caller: +u\d+/s],
  ['user-disabled', () => after('UPDATE `user` SET enabled = 0 WHERE id', 'key'), 'disabled'],
  ['password-changed', () => after("UPDATE `user` SET password = 'y' WHERE id"), 'password'],
  ['subject-blocked', () => subjectWith({ blocked: true }), 'blocked'],
  ['signed-out', () => subjectWith({ signOut: true }), 'sign-out'],
  ['signed-out', () => after('INSERT INTO rolegate_sign_out SELECT id, 1 FROM `user` WHERE id'), 'sign-out'],
  ['no-mapped-group', () => sign({ groups: 'staff,admins' }), /staff,admins gives no role.*is one string/s],
  ['no-mapped-group', () => sign({ groups: [{ name: 'staff' }] }), 'holds no names'],
  ['no-mapped-group', () => sign({ groups: undefined, teams: ['staff'] }), /no claim "groups".*teams/],
];
const HEADERS = [
  ['not-bearer', { Authorization: 'Basic dTpw' }],
  ['several-credentials', { Authorization: 'Bearer a', authorization: 'Bearer b' }],
];

test.each(CASES)(
  '%s is in the log and in check --token, for one query, and the caller learns nothing',
  async (fault, make, said) => {
    const token = await make();
    await app.status('/hello');
    app.calls.length = 0;
    await expect(app.authorize(restEvent('/user/hello', { token }))).rejects.toThrow(/^Unauthorized$/);
    expect([app.logs.at(-1).credentialFault, app.calls.length]).toEqual([fault, 1]);
    expect(JSON.stringify((await app.send('GET /me', { token })).body)).toBe(
      JSON.stringify((await app.send('GET /me')).body),
    );

    const { status, stdout } = await rolegate('check GET /user/hello --token', `${token}\n`);
    expect([status, /^Fault: +(.*)/m.exec(stdout)?.[1]]).toEqual([1, fault]);
    expect(stdout).toMatch(said);
    expect(stdout + JSON.stringify(app.logs)).not.toContain(token);
  },
);

test.each(HEADERS)('%s is in the log', async (fault, headers) => {
  expect([await app.status('/hello', undefined, { headers }), app.logs.at(-1).credentialFault]).toEqual([200, fault]);
});

test('every code has a case, and no credential has no code', async () => {
  // The last two have their cases among the tests of the cookie.
  expect(new Set([...[...CASES, ...HEADERS].map(([fault]) => fault), 'cross-origin', 'wrong-channel'])).toEqual(
    new Set(Object.keys(REJECTION_MESSAGES)),
  );
  await app.status('/user/hello');
  expect(app.logs.at(-1).credentialFault).toBeUndefined();
});

test('a good token is told with its groups and the roles that they give, by the command and by the API', async () => {
  const token = sign({ groups: ['staff', 'choir'] });
  expect((await rolegate('check GET /user/hello --token', `Bearer ${token}`)).stdout).toMatch(
    /^ALLOW.*the subject someone\nGroup: +staff gives ROLE_USER \(from the claim groups\)\nGroup: +choir gives no role/s,
  );
  expect(await manage('POST /check', { method: 'GET', path: '/admin/hello', token })).toMatchObject({
    outcome: 'deny',
    caller: {
      subject: 'someone',
      groups: [
        { name: 'staff', roles: ['ROLE_USER'] },
        { name: 'choir', roles: [] },
      ],
    },
  });
});
