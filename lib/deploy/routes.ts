// How the routes that rolegate adds fit in among those of a service.

import { segmentsOf } from '../paths/decode';
import type { HandlerName } from '../route-files/detect-handler';
import type { EntryPoint, Route } from '../route-files/entry-points';
import type { OptionPath } from './options';

export function clashes({ route }: EntryPoint, { api, method, path }: Route): boolean {
  if (route?.api !== api) return false;
  if (path.endsWith('{proxy+}')) return route.path.startsWith(path.replace('{proxy+}', ''));
  return route.path === path && (route.method === method || route.method === 'ANY');
}

export const describeClash = (part: HandlerName, { method, path }: Route, option: OptionPath): string =>
  `clashes with rolegate's ${method} ${path}. Move rolegate's with "${option}${part}: /rolegate", or leave it out with "${part}: false".`;

/** Whether the gateway would send to `theirs` some of what it now sends to the more specific `ours`. */
function loses(theirs: Route, ours: Route): boolean {
  // REST picks the resource first, and looks at the method only then.
  const sharesMethod =
    ours.api === 'rest' || theirs.method === ours.method || [theirs.method, ours.method].includes('ANY');
  if (theirs.api !== ours.api || !sharesMethod) return false;
  if (theirs.path === '$default') return true;
  const wide = segmentsOf(theirs.path);
  const narrow = segmentsOf(ours.path);
  for (const [index, segment] of wide.entries()) {
    const own = narrow[index];
    if (own === undefined || (!segment.startsWith('{') && segment !== own)) return false;
    if ([segment, own].some((one) => one.endsWith('+}'))) return true;
  }
  return wide.length === narrow.length;
}

/** A warning, if the routes of one of rolegate's functions take requests from any of `theirs`. */
export function describeTakenPaths(
  part: HandlerName,
  ours: readonly Route[],
  theirs: readonly EntryPoint[],
  option: OptionPath,
): string[] {
  const taken = ours.flatMap((own) =>
    theirs.filter(({ route }) => route && loses(route, own)).map(({ subject }) => ({ path: own.path, subject })),
  );
  const list = (key: 'path' | 'subject'): string => [...new Set(taken.map((one) => one[key]))].join(', ');
  if (taken.length === 0) return [];
  return [
    `its ${part} function takes ${list('path')} from your ${list('subject')}. Set ${option}${part} to a path such as /rolegate to move that function, to false to leave it out, or to true to keep it there.`,
  ];
}

/** A preflight carries no token. Each route that has no answer of its own to one needs an OPTIONS route with no authorizer. */
export function missingPreflights(entryPoints: readonly EntryPoint[]): Route[] {
  const missing = new Map<string, Route>();
  for (const { route, guard } of entryPoints) {
    if (!route || (guard !== 'rolegate' && guard !== 'own')) continue;
    for (const path of route.path === '$default' ? ['/', '/{proxy+}'] : [route.path])
      missing.set(`${route.api} ${path}`, { api: route.api, method: 'OPTIONS', path });
  }
  for (const { route, answersPreflight } of entryPoints)
    if (answersPreflight || route?.method === 'OPTIONS') missing.delete(`${route?.api} ${route?.path}`);
  return [...missing.values()];
}
