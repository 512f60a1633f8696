import * as z from 'zod';
import type { Access } from '../access/access';
import type { SignedInCaller } from '../access/resolve-principal';
import { ClientError } from '../base/client-error';
import { type HttpRequest, parseJson } from '../http/request';
import { type HttpResponse, json, noContent } from '../http/response';
import { findRoute } from '../http/router';
import { parseInput, why } from '../manage/input-schemas';
import type { Operator } from '../manage/operator';
import { ROUTES } from './routes';

/** Lambda takes no event over 6 MB. */
const MAX_MANAGE_BODY_BYTES = 4 * 1024 * 1024;
const MAX_ANSWER_BYTES = 6_000_000;

function actorOf({ username, subject, keyId }: SignedInCaller): string {
  const means = subject === undefined ? keyId && `key ${keyId}` : `subject ${subject}`;
  return means ? `${username ?? ''} (${means})`.trimStart() : String(username);
}

export async function serveManage(
  services: Omit<Operator, 'actor' | 'via'> & { access: Access },
  request: HttpRequest,
): Promise<HttpResponse> {
  const { adminRole } = services.settings;
  // Never the cookie, or any script on the API's host could administer.
  const caller = await services.access.requireSignedIn(request.bearer);
  if (!caller.roles.has(adminRole)) throw new ClientError('forbidden', `This needs the role ${adminRole}`);

  const { route, parameters } = findRoute(ROUTES, request);
  // Strict, so that a misspelt `dryRun` cannot save anything.
  const query = parseInput(z.strictObject((route.query as z.ZodObject).shape), { ...request.query, ...parameters });
  const body = route.body && parseInput(route.body, parseJson(request.text(MAX_MANAGE_BODY_BYTES)));
  const { reason } = parseInput(why, query);
  const result = await route.run(
    { ...services, actor: actorOf(caller), via: 'api', reason, idempotencyKey: request.idempotencyKey },
    query,
    body,
  );
  const response = route.response ? json(route.status ?? 200, result) : noContent();
  // Lambda's own failure would be a bare 502.
  if (Buffer.byteLength(JSON.stringify(response)) > MAX_ANSWER_BYTES) {
    throw new ClientError(
      'answer-too-large',
      'The answer is over the 6 MB that Lambda can give. Ask for smaller pages, or use the CLI, as in: rolegate export',
    );
  }
  return response;
}
