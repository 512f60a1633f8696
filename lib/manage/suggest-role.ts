import { distance } from 'fastest-levenshtein';
import { ClientError } from '../base/client-error';

const core = (name: string): string => name.toUpperCase().replace(/^ROLE_/, '');

/** To go at the end of a message, if a known name is near. Letter case and a missing `ROLE_` are no distance. */
export function didYouMean(name: string, known: readonly string[]): string {
  if (name.split(' ').some((part) => part !== name.trim() && known.includes(part)))
    return `. If you typed ${name.replaceAll(' ', ',')} in PowerShell, put quotes around the list: unquoted commas become spaces there.`;
  const typed = core(name).slice(0, 64);
  let nearest = '';
  let least = Math.max(2, typed.length / 3);
  for (const other of known) {
    const far = distance(typed, core(other));
    if (far < least || (far === least && !nearest && far < typed.length - 1)) {
      nearest = other;
      least = far;
    }
  }
  return nearest && `. Did you mean ${nearest}?`;
}

export function noRoleToHold(
  name: string,
  roles: readonly { name: string }[],
  code: 'invalid-input' | 'not-found' = 'invalid-input',
): ClientError {
  const hint = didYouMean(
    name,
    roles.map((role) => role.name),
  );
  return new ClientError(code, `There is no role ${JSON.stringify(name)} that a user can hold${hint}`);
}
