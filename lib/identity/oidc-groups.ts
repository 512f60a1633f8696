// Finds the groups in a token's claims. The console uses it too, to tell someone which were seen.

import { settingOf } from '../base/provider';

export type Claims = Readonly<Record<string, unknown>>;

/** A claim's name may have dots in it, as a URL does, so the longest name that is there goes before a path. */
function claimAt(claims: unknown, path: string): unknown {
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    if (!Object.hasOwn(Object(claims), path.slice(0, end))) continue;
    const value = (claims as Claims)[path.slice(0, end)];
    return end === path.length ? value : claimAt(value, path.slice(end + 1));
  }
  return undefined;
}

/** What a claim lists: its items, its scopes, or the keys of an object, as Zitadel has roles. */
export function valuesAt(claims: Claims, name: string): unknown[] {
  const value = claimAt(claims, name) ?? [];
  if (Array.isArray(value)) return value;
  if (typeof value === 'object')
    return Object.entries(value).flatMap(([key, held]) => (held === false || held === null ? [] : key));
  return typeof value === 'string' && /^(scope|scp)$/.test(name) ? value.split(' ') : [value];
}

/**
 * Cognito flattens a SAML attribute with several values into the one string `[a, b]`, and form-encodes each value.
 * A string with a raw `,` `=` or bracket inside a value is not in that form. It stays one group, since splitting it
 * could make a part of one group's name pass for another group.
 */
function flattenedByCognito(claims: Claims, value: unknown): string[] | undefined {
  const inner = 'token_use' in claims && typeof value === 'string' ? /^\[(.+)\]$/.exec(value)?.[1] : undefined;
  const items = inner?.split(', ');
  if (!items || items.some((item) => /[,=[\]"\\]/.test(item))) return undefined;
  try {
    return items.map((item) => decodeURIComponent(item.replaceAll('+', ' ')));
  } catch {
    return undefined;
  }
}

const groupsAt = (claims: Claims, name: string): string[] =>
  flattenedByCognito(claims, claimAt(claims, name)) ??
  valuesAt(claims, name).filter((group) => typeof group === 'string');

const OVERAGE = 'The provider has left the groups out of this token, because there are too many (a groups overage)';

export interface Groups {
  groups: readonly string[];
  /** Which claim gave which of them. */
  byClaim: readonly { claim: string; groups: readonly string[] }[];
  /** Whether the provider has left the groups out, for being too many. */
  overage: boolean;
  /** Why there may be fewer than were meant. */
  groupsNote: string | undefined;
}

const isOverage = (claims: Claims, name: string): boolean =>
  claimAt(claims, name) === undefined &&
  (Object.hasOwn(Object(claims._claim_names), name) || (name === 'groups' && !!claims.hasgroups));

/** A token need not have every claim: people may have `cognito:groups`, and programs `scope`. */
function noteOn(claims: Claims, byClaim: Groups['byClaim'], provider: string | undefined): string | undefined {
  const present = byClaim.filter(({ claim }) => claimAt(claims, claim) !== undefined);
  if (present.length === 0)
    return `The token has no claim ${byClaim.map(({ claim }) => `"${claim}"`).join(' or ')}. Set ${settingOf('OIDC_GROUPS_CLAIM', provider)} to one of its own: ${Object.keys(claims).join(', ')}.`;
  const empty = present.find(({ groups }) => groups.length === 0);
  if (empty)
    return `The claim "${empty.claim}" holds no names. It has to be a list of strings, or an object whose keys are the names.`;
  const joined = present.find(
    ({ claim, groups: [first = ''] }) => first === claimAt(claims, claim) && /[,;\s]/.test(first),
  );
  return (
    joined && `The claim "${joined.claim}" is one string, and so is taken for one group. Have the provider send a list.`
  );
}

export function groupsOf(claims: Claims, configured: readonly string[] | undefined, provider?: string): Groups {
  const names = configured ?? ['token_use' in claims ? 'cognito:groups' : 'groups'];
  const byClaim = names.map((claim) => ({ claim, groups: groupsAt(claims, claim) }));
  const overage = names.some((name) => isOverage(claims, name));
  return {
    groups: [...new Set(byClaim.flatMap(({ groups }) => groups))],
    byClaim,
    overage,
    groupsNote: overage ? OVERAGE : noteOn(claims, byClaim, provider),
  };
}
