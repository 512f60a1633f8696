// rolegate's own routes never meet the authorizer. The CLI cannot know whether a service has moved them, so what is
// said of them is a note, and no finding.

import { segmentsOf } from '../../paths/decode';
import { OWN_ROUTES } from '../../paths/own-routes';
import type { Guarantee } from '../../rules/guarantee';
import { patternSources } from '../../rules/pattern';
import { ruleTitle } from '../../rules/rule';
import { compileRuleSet, findRule } from '../../rules/rule-set';

const noteOn = (route: string, who: string): string =>
  `Unless it has been moved, ${route} is rolegate's own route. No rule or guarantee applies to it, and ${who}.`;

function noteFor(
  first: string | undefined,
  covers: (path: string) => boolean,
  adminRole: string | undefined,
): string | undefined {
  if (first === 'manage') return noteOn('/manage', `only ${adminRole} can use it`);
  const own = OWN_ROUTES.find(({ path }) => segmentsOf(path)[0] === first && covers(path));
  return own && noteOn(own.path, `${own.openTo} can ${own.part === 'console' ? 'load its page' : 'use it'}`);
}

/** The path may start with PATH_PREFIX, as that of any route of the service does. */
export function noteOnPath(path: string, adminRole: string | undefined, pathPrefix: string): string | undefined {
  const route = path.startsWith(`${pathPrefix}/`) ? path.slice(pathPrefix.length) : path;
  return noteFor(segmentsOf(route)[0], (own) => own === route, adminRole);
}

type Named = Pick<Guarantee, 'pattern'> & { methods?: readonly string[] | null };

/** One for each rule or guarantee that starts with the name of such a route, and covers it. */
export function notesOnPatterns(patterns: readonly Named[], adminRole: string | undefined): string[] {
  const notes = patterns.flatMap(({ pattern, methods }) => {
    const covers = (path: string): boolean =>
      !!findRule(compileRuleSet([{ id: 0, pattern, roles: [] }], false), 'GET', path);
    const note = noteFor(patternSources(pattern)[0], covers, adminRole);
    return note ? `${ruleTitle({ pattern, methods })}: ${note}` : [];
  });
  return [...new Set(notes)];
}
