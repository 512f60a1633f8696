import fc from 'fast-check';

/** Ant matching in the slowest and most obvious way, to compare the real thing with. */
function matches(patterns, segments) {
  const [pattern, ...rest] = patterns;
  if (pattern === undefined) return segments.length === 0;
  if (pattern === '**') return matches(rest, segments) || (segments.length > 0 && matches(patterns, segments.slice(1)));
  const source = pattern.replace(/\{\w+:(.*)\}|\{\w+\}|[*?.]/g, (mark, regex) =>
    regex ? `(?:${regex})` : ({ '?': '.', '.': '\\.' }[mark] ?? '.*'),
  );
  return segments.length > 0 && new RegExp(`^${source}$`).test(segments[0]) && matches(rest, segments.slice(1));
}

const split = (text) => text.split('/').filter(Boolean);

export function matchingRules(rules, method, path) {
  return rules
    .filter(
      ({ methods }) => !methods?.length || methods.includes(method) || (method === 'HEAD' && methods.includes('GET')),
    )
    .filter(({ pattern }) => matches(split(pattern), split(path)) || (pattern === '/*' && path === '/'))
    .sort((a, b) => (a.priority ?? 0) - (b.priority ?? 0) || a.id - b.id);
}

export const pathOf = (segments, maxLength) =>
  fc.array(fc.constantFrom(...segments), { maxLength }).map((chosen) => `/${chosen.join('/')}`);

export const someMethods = fc.oneof(fc.constant([]), fc.subarray(['GET', 'POST']));

/** Every path of up to `depth` of these segments. */
export function allPaths(segments, depth) {
  const deeper = depth === 0 ? [] : allPaths(segments, depth - 1);
  return ['/', ...segments.flatMap((segment) => deeper.map((rest) => `/${segment}${rest === '/' ? '' : rest}`))];
}
