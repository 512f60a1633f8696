import { ClientError } from '../base/client-error';
import { decode, segmentsOf } from '../paths/decode';

export interface Route {
  method: string;
  /** Such as `/manage/rules/{id}`. */
  path: string;
}

/** Routes are matched against the end of the path, so a stage or a base path in front makes no difference. */
export function findRoute<R extends Route>(
  routes: readonly R[],
  request: { method: string; path: string },
): { route: R; parameters: Record<string, string> } {
  const segments = segmentsOf(request.path);
  const matches = routes.flatMap((route) => {
    const parameters = match(segmentsOf(route.path), segments);
    return parameters ? { route, parameters } : [];
  });
  const found = matches.find(({ route }) => route.method === (request.method === 'HEAD' ? 'GET' : request.method));
  if (found) return found;
  if (matches.length === 0) throw new ClientError('not-found', 'There is no such route');
  const Allow = [...new Set(matches.map(({ route }) => route.method))].join(', ');
  throw new ClientError('method-not-allowed', `This route takes ${Allow}`, { headers: { Allow } });
}

function match(template: string[], segments: string[]): Record<string, string> | undefined {
  const parameters: Record<string, string> = {};
  for (const [index, expected] of template.entries()) {
    const segment = segments[segments.length - template.length + index];
    if (segment === undefined) return undefined;
    if (expected.startsWith('{')) parameters[expected.slice(1, -1)] = decode(segment) ?? segment;
    else if (segment !== expected) return undefined;
  }
  return parameters;
}
