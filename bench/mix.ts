import { type Draft, type DraftRule, EMPTY_DRAFT } from '../lib/rules/draft';

export interface Call {
  method: string;
  path: string;
  /** From 1 to USERS. */
  user: number;
}

export const OPTIONS = { rejectPublic: false, ignoreCase: false };
export const USERS = 100_000;
export const ROLES = Array.from({ length: 20 }, (_, index) => `ROLE_${index + 1}`);
export const rolesOf = (user: number): string[] => [ROLES[user % 20] as string, ROLES[(user * 7 + 3) % 20] as string];

/** A seeded generator of whole numbers below a bound. */
export function dice(seed: number): (below: number) => number {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

const AREAS = ['shop', 'billing', 'support', 'people', 'content', 'reports', 'devices', 'partners'];
const NOUNS = ['orders', 'invoices', 'tickets', 'accounts', 'articles', 'exports', 'sensors', 'contracts', 'teams'];

/** The specific ones come first, so that a router's best match is also the first. */
const SHAPES: [methods: string[], pattern: string][] = [
  [['GET'], '/search'],
  [[], '/admin/**'],
  [['GET'], '/files/*.pdf'],
  [['GET'], ''],
  [['POST'], ''],
  [['GET'], '/{id}'],
  [['PUT', 'DELETE'], '/{id}'],
  [[], '/*/audit'],
  [['GET', 'POST'], '/{id}/items/{item}'],
  [[], '/**'],
];

export function ruleMix(count: number): Draft {
  const roll = dice(count);
  const rules: DraftRule[] = [];
  for (let resource = 0; rules.length < count; resource++) {
    const base = `/api/${AREAS[roll(AREAS.length)]}/${NOUNS[roll(NOUNS.length)]}-${resource.toString(36)}`;
    for (const [methods, pattern] of SHAPES.filter(() => roll(4) > 0)) {
      const roles = [...new Set(Array.from({ length: 1 + roll(3) }, () => ROLES[roll(20)] as string))].sort();
      rules.push({ id: rules.length + 1, pattern: base + pattern, methods, roles });
    }
  }
  return {
    ...EMPTY_DRAFT,
    rules: rules.slice(0, count),
    roles: ROLES.map((name) => ({ name, label: null, inherits: [] })),
  };
}

/** The same, but each `{id}` is a regular expression, and one rule in ten starts with `**`. */
export function unfriendly(mix: Draft): Draft {
  const rules = mix.rules.map((rule, index) => {
    const pattern = rule.pattern.replace('{id}', '{id:[0-9]+}');
    return { ...rule, pattern: index % 10 === 0 ? pattern.replace(/^\/api\/\w+/, '/**') : pattern };
  });
  return { ...mix, rules };
}

/** Requests spread evenly over the rules. One in seven is bent so that it misses its rule. */
export function callMix({ rules }: Draft, count: number): Call[] {
  const roll = dice(count);
  const calls = Array.from({ length: count }, () => {
    const { pattern, methods } = rules[roll(rules.length)] as DraftRule;
    const path = pattern.replace('**', `page/${roll(100)}/view`).replace(/\{\w+\}|\*/g, () => String(roll(100_000)));
    const bent = [`${path}/more`, path.replace('-', '-old-')][roll(14)];
    return { method: methods[roll(methods.length)] ?? 'GET', path: bent ?? path, user: 1 + roll(USERS) };
  });
  // As in a real event, the strings come out of the JSON parser.
  return JSON.parse(JSON.stringify(calls));
}

/** The fastest way to test one of these patterns alone. */
export function regexOf(pattern: string): RegExp {
  const source = pattern.replace(
    /\/\*\*|\{\w+(?::[^}]+)?\}|[*.]/g,
    (mark) => ({ '/**': '(?:/.*)?', '.': '\\.' })[mark] ?? /:(.*)\}/.exec(mark)?.[1] ?? '[^/]*',
  );
  return new RegExp(`^${source}$`);
}
