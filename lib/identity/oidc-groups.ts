// Finds the groups in a token's claims. The console uses it too, to tell someone which were seen.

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

const OVERAGE = 'The provider has left the groups out of this token, for an overage';

export interface Groups {
  groups: readonly string[];
  /** Whether the provider has left the groups out, for being too many. */
  overage: boolean;
  /** Why there may be fewer than were meant. */
  groupsNote: string | undefined;
}

function noteOn(claims: Claims, name: string, groups: readonly string[]): string | undefined {
  const value = claimAt(claims, name);
  if (value === undefined)
    return `The token has no claim "${name}". Set OIDC_GROUPS_CLAIM to one of its own: ${Object.keys(claims).join(', ')}.`;
  if (groups.length === 0)
    return `The claim "${name}" holds no names. It has to be a list of strings, or an object whose keys are the names.`;
  return groups[0] === value && /[,;\s]/.test(groups[0] ?? '')
    ? `The claim "${name}" is one string, and so is taken for one group. Have the provider send a list.`
    : undefined;
}

export function groupsOf(claims: Claims, configured: string | undefined): Groups {
  const name = configured ?? ('token_use' in claims ? 'cognito:groups' : 'groups');
  const groups = valuesAt(claims, name).filter((group) => typeof group === 'string');
  const overage =
    claimAt(claims, name) === undefined &&
    (Object.hasOwn(Object(claims._claim_names), name) || (name === 'groups' && !!claims.hasgroups));
  return { groups, overage, groupsNote: overage ? OVERAGE : noteOn(claims, name, groups) };
}
