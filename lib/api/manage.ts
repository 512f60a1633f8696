import { z } from 'zod';
import type { Access } from '../access/access';
import { Refusal } from '../base/refusal';
import { type HttpRequest, parseJson } from '../gateway/http-request';
import { type HttpResponse, json, noContent } from '../gateway/http-response';
import { findRoute } from '../gateway/router';
import type { Context } from '../manage/context';
import { parseInput } from '../manage/schemas';
import { ROUTES } from './routes';

/** Lambda takes no event over 6 MB. */
const MAX_MANAGE_BODY_BYTES = 4 * 1024 * 1024;

export async function serveManage(
  services: Omit<Context, 'actor' | 'via'> & { access: Access },
  request: HttpRequest,
): Promise<HttpResponse> {
  const { adminRole } = services.settings;
  const caller = await services.access.requireSignedIn(request.token);
  if (!caller.roles.has(adminRole)) throw new Refusal('forbidden', `This needs the role ${adminRole}`);

  const { route, parameters } = findRoute(ROUTES, request);
  // Strict, so that a misspelt `dryRun` cannot save anything.
  const query = parseInput(z.strictObject((route.query as z.ZodObject).shape), { ...request.query, ...parameters });
  const body = route.body && parseInput(route.body, parseJson(request.text(MAX_MANAGE_BODY_BYTES)));
  const result = await route.run({ ...services, actor: caller.username, via: 'api' }, query, body);
  return route.response ? json(route.status ?? 200, result) : noContent();
}
