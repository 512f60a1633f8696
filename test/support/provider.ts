import { generateKeyPairSync, type KeyObject, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import jwt from 'jsonwebtoken';

export interface KeyPair {
  kid: string;
  privateKey: KeyObject;
  publicKey: KeyObject;
  jwk: object;
}

export function keyPair(kid: string, modulusLength = 2048): KeyPair {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength });
  return { kid, privateKey, publicKey, jwk: { ...publicKey.export({ format: 'jwk' }), kid } };
}

/** A provider on loopback whose keys and health a test controls, and which signs whatever it is told to. */
export async function serveProvider(first: KeyPair) {
  const server = createServer((request, response) => {
    provider.calls++;
    const answer =
      request.url === '/keys' ? { keys: provider.keys.map(({ jwk }) => jwk) } : { issuer, jwks_uri: `${issuer}/keys` };
    // As a common firewall does.
    const status = request.headers['user-agent'] ? 200 : 403;
    response.writeHead(provider.down ? 503 : status).end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const issuer: string = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const provider = {
    issuer,
    keys: [first],
    down: false,
    calls: 0,
    env: { OIDC_ISSUER: issuer, OIDC_AUDIENCE: 'other-api, api' },
    close: () => server.close().closeAllConnections(),
    sign(claims: object, key = first): string {
      const now = Math.floor(Date.now() / 1000);
      const all = {
        iss: issuer,
        aud: 'api',
        sub: 'someone',
        iat: now,
        exp: now + 86_400,
        jti: randomUUID(),
        ...claims,
      };
      return jwt.sign(JSON.stringify(all), key.privateKey, { algorithm: 'RS256', ...(key.kid && { keyid: key.kid }) });
    },
  };
  return provider;
}
