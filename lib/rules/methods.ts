/** The methods that API Gateway routes. */
export const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'] as const;
export type Method = (typeof METHODS)[number];

/** A set of methods, one bit each. */
export type MethodSet = number;

const BITS = new Map<string, MethodSet>(METHODS.map((method, index) => [method, 1 << index]));
export const OTHER_METHOD: MethodSet = 1 << METHODS.length;
export const ALL_METHODS: MethodSet = OTHER_METHOD * 2 - 1;

export function methodBit(method: string): MethodSet {
  return BITS.get(method) ?? BITS.get(method.toUpperCase()) ?? OTHER_METHOD;
}

/** Splits a list as people type it, such as `get, post`. An empty result means every method. */
export function methodNames(typed: string | readonly string[] | null | undefined): string[] {
  if (!typed?.length) return [];
  const names = String(typed).toUpperCase();
  return [...new Set(names.split(/[\s,]+/).filter(Boolean))];
}

/** The methods that a rule with these names covers, or undefined if one of them is no method. */
export function coveredMethods(names: readonly string[]): MethodSet | undefined {
  let covered = names.length === 0 ? ALL_METHODS : 0;
  for (const name of names) {
    const bit = name === 'ANY' || name === '*' ? ALL_METHODS : BITS.get(name);
    if (bit === undefined) return undefined;
    covered |= name === 'GET' ? bit | methodBit('HEAD') : bit;
  }
  return covered;
}
