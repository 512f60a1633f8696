import { ANONYMOUS, OWNER, WITHOUT_ROLES } from './caller-sets';
import { some } from './finding';

const MOST_NAMED = 20;

/** Kinds of caller in few words. Once users with no role are among them, it is shorter to say who is not. */
export function describeCallers(names: readonly string[], everyRole: readonly string[], sparesOwner = false): string {
  if (!names.includes(WITHOUT_ROLES.name)) return some(names, MOST_NAMED);
  const named = new Set(names);
  const others = [...everyRole.filter((name) => !named.has(name)), ...(sparesOwner ? [OWNER] : [])];
  const everyone = named.has(ANONYMOUS.name) ? 'everyone' : 'everyone who is signed in';
  return others.length === 0 ? everyone : `${everyone} but ${some(others, MOST_NAMED)}`;
}
