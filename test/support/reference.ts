import fc from 'fast-check';

/** Ant matching in the slowest and most obvious way, to compare the real thing with. */
function matches(patterns, segments) {
  const [pattern, ...rest] = patterns;
  if (pattern === undefined) return segments.length === 0;
  if (pattern === '**') return matches(rest, segments) || (segments.length > 0 && matches(patterns, segments.slice(1)));
  return segments.length > 0 && regexOf(pattern).test(segments[0]) && matches(rest, segments.slice(1));
}

/** The same few texts come millions of times. */
function remembered(compute) {
  const known = new Map();
  return (text) => known.get(text) ?? known.set(text, compute(text)).get(text);
}

const IGNORING_CASE = '{folded:';
const regexOf = remembered((pattern) => {
  // Where case is ignored, `folded` has marked each regular expression.
  const flags = pattern.includes(IGNORING_CASE) ? 'i' : '';
  const toSource = (mark, regex) => (regex ? `(?:${regex})` : ({ '?': '.', '.': '\\.' }[mark] ?? '.*'));
  return new RegExp(`^${pattern.replace(/\{\w+:(.*)\}|\{\w+\}|[*?.]/g, toSource)}$`, flags);
});
const folded = remembered((text) =>
  text.replace(/\{\w+:([^/]*)\}|[^{]+/g, (part, regex) => (regex ? `${IGNORING_CASE}${regex}}` : part.toLowerCase())),
);
const split = remembered((text) => text.split('/').filter(Boolean));

const coversMethod = ({ methods }, method) =>
  !methods?.length || methods.includes(method) || (method === 'HEAD' && methods.includes('GET'));
const coversPath = (pattern, path) => matches(split(pattern), split(path)) || (pattern === '/*' && path === '/');

export function matchingRules(rules, method, path) {
  return rules
    .filter((rule) => coversMethod(rule, method) && coversPath(rule.pattern, path))
    .sort((a, b) => (a.priority ?? 0) - (b.priority ?? 0) || a.id - b.id);
}

/** Whether one of these names admits a caller who has `roles`. The caller is undefined if anonymous. */
export function admitsBy(names, pattern, path, caller, roles) {
  const owns = (part, at) => {
    const field = { '{userId}': 'id', '{username}': 'username' }[part];
    return !field || caller?.[field] === split(path)[at];
  };
  const reserved = { IS_AUTHENTICATED_ANONYMOUSLY: true, IS_AUTHENTICATED_FULLY: !!caller, ROLE_ANONYMOUS: !caller };
  return names.some((name) =>
    name === 'IS_OWNER' ? split(pattern).every(owns) : (reserved[name] ?? roles.includes(name)),
  );
}

/** What a policy makes of a request, in each view of case that applies: the deciding rule, and the guarantees that match. */
export function viewsOf({ settings, rules, guarantees }, { method, path, isProxyRoute }) {
  const folds = { exact: [false], ignore: [true], both: isProxyRoute ? [false, true] : [false] }[settings.pathCase];
  return folds.map((fold) => {
    const spelled = (text) => (fold ? folded(text) : text);
    const among = (list) =>
      list.filter((item) => coversMethod(item, method) && coversPath(spelled(item.pattern), spelled(path)));
    return { rule: among(rules)[0], guarantees: among(guarantees) };
  });
}

export function heldBy({ roles }, assigned) {
  const more = roles
    .filter(({ name }) => assigned.includes(name))
    .flatMap(({ inherits }) => inherits)
    .filter((name) => !assigned.includes(name));
  return more.length > 0 ? heldBy({ roles }, [...assigned, ...more]) : assigned;
}

/** The whole decision, as the manual describes it. Without `enforced`, the guarantees are left aside. */
export function allows(draft, views, path, caller, enforced = true) {
  const assigned = caller?.roles ?? [];
  const unmatched = { public: true, 'signed-in': !!caller, deny: false }[draft.settings.unmatched];
  return views.every(
    ({ rule, guarantees }) =>
      (rule ? admitsBy(rule.roles, rule.pattern, path, caller, heldBy(draft, assigned)) : unmatched) &&
      (!enforced || guarantees.every(({ only, pattern }) => !only || admitsBy(only, pattern, path, caller, assigned))),
  );
}

export const pathOf = (segments, maxLength) =>
  fc.array(fc.constantFrom(...segments), { maxLength }).map((chosen) => `/${chosen.join('/')}`);

export const someMethods = fc.oneof(fc.constant([]), fc.subarray(['GET', 'POST']));

/** Every path of up to `depth` of these segments. */
export function allPaths(segments, depth) {
  const deeper = depth === 0 ? [] : allPaths(segments, depth - 1);
  return ['/', ...segments.flatMap((segment) => deeper.map((rest) => `/${segment}${rest === '/' ? '' : rest}`))];
}
