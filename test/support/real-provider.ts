import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { later } from './cleanup';
import { freePort, ROOT } from './machine';

/** Whoever signs in as NAME has the group NAME-group. The package is an ES module, and runs in a process of its own. */
const program = (issuer, redirectUri) => `
  import { Provider } from 'oidc-provider';
  const provider = new Provider('${issuer}', {
    clients: [{ client_id: 'console', token_endpoint_auth_method: 'none', redirect_uris: ['${redirectUri}'] }],
    clientBasedCORS: () => true,
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
    extraTokenClaims: (_, token) => ({ groups: [token.accountId + '-group'] }),
    features: {
      resourceIndicators: {
        defaultResource: () => 'urn:api',
        useGrantedResource: () => true,
        getResourceServerInfo: () => ({ scope: 'api', audience: 'api', accessTokenFormat: 'jwt' }),
      },
    },
  });
  provider.listen(${new URL(issuer).port}, '127.0.0.1', () => process.send('ready'));`;

/** The `oidc-provider` package on loopback, with its own sign-in pages. It is started once the console's address is known. */
export async function realProvider() {
  const issuer = `http://127.0.0.1:${await freePort()}`;
  let child;
  const stop = async () => child?.kill() && once(child, 'exit');
  later(stop);
  return {
    issuer,
    env: { OIDC_ISSUER: issuer, OIDC_AUDIENCE: 'api', OIDC_CLIENT_ID: 'console', OIDC_SCOPE: 'openid api' },
    stop,
    async start(redirectUri) {
      const stdio = ['ignore', 'ignore', 'ignore', 'ipc'];
      child = spawn(process.execPath, ['--input-type=module', '-e', program(issuer, redirectUri)], {
        cwd: ROOT,
        stdio,
      });
      await once(child, 'message');
    },
  };
}
