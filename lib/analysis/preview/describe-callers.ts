import { some } from '../../base/text';
import { ANONYMOUS, OWNER, WITHOUT_ROLES } from '../engine/caller-sets';

const MOST_NAMED = 20;

/** Those who are not among `names`, if users with no role are. It is then shorter to say who is not. */
export function describeOthers(names: readonly string[], everyRole: readonly string[], sparesOwner = false): string {
  const named = new Set(names);
  if (!named.has(WITHOUT_ROLES.name)) return '';
  return some([...everyRole.filter((name) => !named.has(name)), ...(sparesOwner ? [OWNER] : [])], MOST_NAMED);
}

/** Kinds of caller in few words. */
export function describeCallers(names: readonly string[], everyRole: readonly string[], sparesOwner = false): string {
  if (!names.includes(WITHOUT_ROLES.name)) return some(names, MOST_NAMED);
  const others = describeOthers(names, everyRole, sparesOwner);
  const everyone = names.includes(ANONYMOUS.name) ? 'everyone' : 'everyone who is signed in';
  return others ? `${everyone} but ${others}` : everyone;
}
