// The columns of the table in `table.test.ts`: one for each kind of credential. A new kind of caller is one entry here.

import { createTokens } from '../../lib/identity/tokens';
import { later } from '../support/cleanup';
import { demoInstance, SECRET } from '../support/instance';
import { keyPair, serveProvider } from '../support/provider';

const PREVIOUS_SECRET = 'the-signing-key-that-was-used-before';
export const HOUR = 3_600_000;

let provider;
let customers;
beforeAll(async () => {
  provider = await serveProvider(keyPair('one'));
  customers = await serveProvider(keyPair('one'));
  later(provider.close);
  later(customers.close);
});

/** The demo, with every kind of credential switched on. `manage` makes a change as the administrator, through the HTTP API. */
export async function startWorld(env = {}) {
  const app = await demoInstance('sqlite', {
    ...provider.env,
    OIDC_PROVIDERS: 'customers',
    OIDC_CUSTOMERS_ISSUER: customers.issuer,
    OIDC_CUSTOMERS_AUDIENCE: 'api',
    SESSION_COOKIE: 'true',
    JWT_SECRET_PREVIOUS: PREVIOUS_SECRET,
    ...env,
  });
  const admin = await signed(app, 1, SECRET, 100 * HOUR);
  async function manage(request, body, revisionOf) {
    const [method, path] = request.split(' ');
    const current = revisionOf && (await app.send(`GET /manage${revisionOf}`, { token: admin })).body.revision;
    const answer = await app.send(`${method} /manage${path}${revisionOf ? `?revision=${current}` : ''}`, {
      token: admin,
      body,
    });
    if (answer.status >= 300) throw new Error(`${request}: ${answer.body.detail}`);
    return answer.body;
  }
  return { ...app, manage, edit: (...edits) => manage('POST /edits', { edits }, '/roles') };
}

async function signed({ db }, id, secret, ms, channel) {
  const [{ password }] = await db.query('SELECT password FROM `user` WHERE id = :id', { id });
  return createTokens(secret).issue({ id, password }, Date.now(), ms / 1000, channel);
}

/** What an operator can do to a caller who acts as this user. */
function asUser({ manage }, id) {
  const change = (body) => manage(`PATCH /users/${id}`, body, `/users/${id}`);
  return {
    ownPath: `/users/${id}`,
    setRoles: (...roles) => change({ roles }),
    grant: (role, tenant, expiresAt) => change({ grant: [{ role, tenant, expiresAt }] }),
    revokeGrant: (role, tenant) => change({ revoke: [{ role, tenant }] }),
    suspend: () => change({ locked: true }),
    signOut: () => manage(`POST /users/${id}/sign-out`),
  };
}

const asBearer = (secret) => ({ secret, sending: (token) => ({ token }) });

function oidcToken({ manage }, subject, claims) {
  const [signer, sub] = subject.startsWith('customers:') ? [customers, subject.split(':')[1]] : [provider, subject];
  const exp = Math.floor((Date.now() + HOUR) / 1000);
  return {
    ...asBearer(signer.sign({ sub, exp, ...claims })),
    block: () => manage('PATCH /subjects', { subject, blocked: true }),
    signOut: () => manage('PATCH /subjects', { subject, signOut: true }),
  };
}

async function byGroups(world, name, subject, mapping) {
  const group = `group-of-${name}`;
  const setRoles = (...roles) =>
    world.edit(
      ...['ROLE_ADMIN', 'ROLE_USER', 'ROLE_GUEST'].map((role) => ({
        op: 'change-role',
        name: role,
        // Without any role, a subject is not signed in.
        ...mapping([...(roles.includes(role) ? [group] : []), ...(role === 'ROLE_GUEST' ? ['everyone'] : [])]),
      })),
    );
  if (name === 'user') await setRoles('ROLE_USER');
  const token = oidcToken(world, subject, { groups: [group, 'everyone'] });
  return { ...token, ownPath: `/subjects/${subject}`, setRoles, suspend: token.block };
}

async function linked(world, name, subject) {
  await world.manage('PATCH /subjects', { subject, user: name, blocked: false });
  return { ...asUser(world, IDS[name]), ...oidcToken(world, subject) };
}

/**
 * Each makes a caller whose credential lasts for an hour. `name` is `user`, who has ROLE_USER, or `javaboy`, who has not.
 * `sending` gives the options of a request that carries a secret.
 */
const IDS = { user: 2, javaboy: 3 };
export const CALLERS = {
  token: async (world, name) => ({
    ...asUser(world, IDS[name]),
    ...asBearer(await signed(world, IDS[name], SECRET, HOUR)),
  }),

  cookie: async (world, name) => ({
    ...asUser(world, IDS[name]),
    secret: await signed(world, IDS[name], SECRET, HOUR, 'cookie'),
    sending: (token) => ({ headers: { Cookie: `__Host-${world.services.tokens.cookieNames[0]}=${token}` } }),
  }),

  'token of the previous key': async (world, name) => ({
    ...asUser(world, IDS[name]),
    ...asBearer(await signed(world, IDS[name], PREVIOUS_SECRET, HOUR)),
  }),

  async 'API key'(world, name) {
    const expiresAt = new Date(Date.now() + HOUR).toISOString();
    const { id, key } = await world.manage('POST /keys', { user: name, expiresAt });
    return { ...asUser(world, IDS[name]), ...asBearer(key), revoke: () => world.manage(`DELETE /keys/${id}`) };
  },

  'OIDC token': (world, name) => byGroups(world, name, name, (groups) => ({ groups })),
  'linked OIDC token': (world, name) => linked(world, name, name),

  'OIDC token of a named provider': (world, name) =>
    byGroups(world, name, `customers:${name}`, (groups) => ({ providerGroups: { customers: groups } })),
  'linked OIDC token of a named provider': (world, name) => linked(world, name, `customers:${name}`),
};
