// Signs in at the OIDC provider, by the authorization code flow with PKCE, as a public client.

import { decodeJwt } from 'jose';
import * as oauth from 'oauth4webapi';
import type { ProviderClient } from '../lib/api/console-page';
import { messageOf } from '../lib/base/log';
import { type Claims, groupsOf } from '../lib/identity/oidc-groups';
import { hasCode, whoIs } from './api';
import { setSession } from './session';

export const PROVIDER: ProviderClient | undefined =
  JSON.parse(document.getElementById('app')?.dataset.provider || 'null') ?? undefined;

const KEY = `rolegate sign-in ${location.pathname}`;
const ASK_KEY = `rolegate ask for account ${location.pathname}`;
const REDIRECT_URI = location.origin + location.pathname;

/** What has to outlast the trip to the provider. It is good for one return. */
interface Attempt {
  state: string;
  verifier: string;
  /** Only with the scope `openid`, since it comes back in the ID token. */
  nonce: string | undefined;
  view: string;
}

/** The settings admit plain HTTP only on loopback. */
const optionsFor = ({ issuer }: ProviderClient) => ({
  [oauth.allowInsecureRequests]: issuer.startsWith('http:'),
  signal: AbortSignal.timeout(15_000),
});

const unreachable = (error: unknown): never => {
  throw new Error(`The identity provider cannot be reached, or does not let this page call it: ${messageOf(error)}.`);
};

function metadataOf(provider: ProviderClient): Promise<oauth.AuthorizationServer> {
  const issuer = new URL(provider.issuer);
  return oauth
    .discoveryRequest(issuer, optionsFor(provider))
    .then((response) => oauth.processDiscoveryResponse(issuer, response))
    .catch(unreachable);
}

/** Whether the page is about to leave for the provider, and will come back with its draft. */
export const isSigningIn = (): boolean => sessionStorage.getItem(KEY) !== null;

/** Has the provider show its form at the next sign-in, in any tab. Its own session would pick the same account again. */
export const askForAccount = (): void => localStorage.setItem(ASK_KEY, 'yes');

export async function leaveForProvider(provider: ProviderClient): Promise<void> {
  const url = new URL(String((await metadataOf(provider)).authorization_endpoint));
  oauth.checkProtocol(url, !provider.issuer.startsWith('http:'));
  const attempt: Attempt = {
    state: oauth.generateRandomState(),
    verifier: oauth.generateRandomCodeVerifier(),
    // Without one, Cognito puts a nonce of its own in a federated user's ID token, which is then refused.
    nonce: provider.scope.split(/\s+/).includes('openid') ? oauth.generateRandomNonce() : undefined,
    view: location.hash,
  };
  for (const [name, value] of Object.entries({
    response_type: 'code',
    client_id: provider.clientId,
    redirect_uri: REDIRECT_URI,
    scope: provider.scope,
    // Without it, Auth0 gives a token that nobody else can read. Others pass it over.
    audience: provider.audience,
    state: attempt.state,
    nonce: attempt.nonce,
    // More providers know `login` than `select_account`.
    prompt: localStorage.getItem(ASK_KEY) ? 'login' : undefined,
    code_challenge: await oauth.calculatePKCECodeChallenge(attempt.verifier),
    code_challenge_method: 'S256',
  }))
    if (value) url.searchParams.set(name, value);
  sessionStorage.setItem(KEY, JSON.stringify(attempt));
  location.assign(url);
}

/** Only for telling someone what the token says. The server verifies it. */
function unverifiedClaims(token: string): Claims | undefined {
  try {
    return decodeJwt(token);
  } catch {
    return undefined;
  }
}

async function redeem(
  provider: ProviderClient,
  answer: URLSearchParams,
  { state, verifier, nonce }: Attempt,
): Promise<string> {
  const [server, client] = [await metadataOf(provider), { client_id: provider.clientId }];
  try {
    const checked = oauth.validateAuthResponse(server, client, answer, state);
    const response = await oauth
      .authorizationCodeGrantRequest(
        server,
        client,
        oauth.None(),
        checked,
        REDIRECT_URI,
        verifier,
        optionsFor(provider),
      )
      .catch(unreachable);
    const { access_token, id_token = access_token } = await oauth.processAuthorizationCodeResponse(
      server,
      client,
      response,
      { expectedNonce: nonce },
    );
    return unverifiedClaims(access_token) ? access_token : id_token;
  } catch (error) {
    if (!(error instanceof oauth.AuthorizationResponseError || error instanceof oauth.ResponseBodyError)) throw error;
    const cause = [error.error, error.error_description].filter(Boolean).join(': ');
    const isUsedUp = error.error === 'invalid_grant';
    throw new Error(
      isUsedUp
        ? `That sign-in was used already, or has expired (${cause}). Try again.`
        : `The identity provider has refused the sign-in (${cause}).`,
    );
  }
}

export const describeGroupsSeen = (groups: readonly string[]): string =>
  groups.length > 0 ? `The groups in your token: ${groups.join(', ')}.` : 'Your token lists no groups.';

async function finish(provider: ProviderClient, answer: URLSearchParams, attempt: Attempt | null): Promise<void> {
  if (attempt?.state !== answer.get('state'))
    throw new Error(
      'The answer from the identity provider belongs to no sign-in that is under way in this tab (its state does not match). Try again.',
    );
  const token = await redeem(provider, answer, attempt);
  const claims = unverifiedClaims(token) ?? {};
  const { groups } = groupsOf(claims, provider.groupsClaims);
  const me = await whoIs(token).catch((error: unknown) => {
    if (!hasCode(error, 'unauthenticated')) throw error;
    askForAccount();
    throw new Error(
      `The provider knows you as ${claims.sub}, but you are not an administrator here, or you were signed out less than a minute ago. ${describeGroupsSeen(groups)}`,
    );
  });
  localStorage.removeItem(ASK_KEY);
  setSession({ username: me.username ?? String(me.subject), token, groups });
}

/** If the provider has just sent the browser back, this puts the address right at once, and gives the rest of the work. */
export function returnFromProvider(): Promise<void> | undefined {
  const answer = new URLSearchParams(location.search);
  const attempt: Attempt | null = JSON.parse(sessionStorage.getItem(KEY) ?? 'null');
  sessionStorage.removeItem(KEY);
  if (!PROVIDER || !(answer.has('code') || answer.has('error'))) return undefined;
  history.replaceState(null, '', REDIRECT_URI + (attempt?.view ?? ''));
  return finish(PROVIDER, answer, attempt);
}
