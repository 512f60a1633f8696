import type { Draft } from '../lib/rules/draft';
import { admits, inheritanceOf, RESERVED_ROLES } from '../lib/rules/roles';

const TITLES = new Map([
  ['IS_AUTHENTICATED_FULLY', 'Signed in'],
  ['IS_AUTHENTICATED_ANONYMOUSLY', 'Everyone'],
  ['IS_AUTHENTICATED_REMEMBERED', 'Remembered'],
  ['ROLE_ANONYMOUS', 'Not signed in'],
  ['IS_OWNER', 'The owner'],
]);
const ALWAYS_SHOWN = [...TITLES.keys()].slice(0, 2);

export const roleTitle = (name: string): string => TITLES.get(name) ?? name;

const FIRST = ['IS_AUTHENTICATED_ANONYMOUSLY', 'IS_AUTHENTICATED_FULLY', 'IS_OWNER'];
const { compare } = new Intl.Collator(undefined, { numeric: true });

export const inPickerOrder = (names: readonly string[]): string[] => [
  ...FIRST.filter((name) => names.includes(name)),
  ...names.filter((name) => !FIRST.includes(name)).sort(compare),
];

/** All that a rule or a guarantee can name, but for the two rare reserved names. */
export const choosableRoles = ({ roles }: Draft): string[] => [...FIRST, ...roles.map(({ name }) => name)];

export interface Column {
  name: string;
  label: string | null;
  /** The role of a rule, other than this one, through which all of this column's callers are admitted. */
  through(roles: readonly string[]): string | undefined;
}

/** The defined roles, then the reserved names. The rarer ones appear only if a rule uses them. */
export function roleColumns({ roles }: Draft, saved: Draft): Column[] {
  const inherit = inheritanceOf(roles);
  const reserved = [...TITLES.keys()]
    .filter((name) => ALWAYS_SHOWN.includes(name) || saved.rules.some((rule) => rule.roles.includes(name)))
    .map((name) => ({ name, label: null }));
  return [...roles, ...reserved].map(({ name, label }) => {
    const { anonymous = false, signedIn = true } = (name !== 'IS_OWNER' && RESERVED_ROLES.get(name)) || {};
    const callers = [...(anonymous ? [undefined] : []), ...(signedIn ? [inherit([name])] : [])];
    const through: Column['through'] = (needed) =>
      needed.find((role) => role !== name && callers.every((held) => admits([role], held)));
    return { name, label, through };
  });
}
