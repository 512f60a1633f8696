import type { Id } from '../base/id';
import { patternSources } from './pattern';

export const IS_OWNER = 'IS_OWNER';

/** What a caller can be known by in a path. An OIDC subject may have no user, and a user no subject. */
export interface Identity {
  id?: Id | undefined;
  username?: string | undefined;
  subject?: string | undefined;
}

/** The path segment at this position has to equal the caller's id, username or subject. */
export interface OwnerVariable {
  at: number;
  field: keyof Identity;
}

const FIELDS = { userId: 'id', username: 'username', subject: 'subject' } as const;

/** The variables by which a pattern names its owner, or else why it names none. */
export function ownerVariables(pattern: string): OwnerVariable[] | string {
  const variables: OwnerVariable[] = [];
  let floating = false;
  for (const [at, source] of patternSources(pattern).entries()) {
    const name = /\{(userId|username|subject)[:}]/.exec(source)?.[1] as keyof typeof FIELDS | undefined;
    if (name && !/^\{\w+(:([^{}]|\{[\d,]+\})+)?\}$/.test(source))
      return `{${name}} has to be a whole segment to name the owner`;
    if (name && floating) return `{${name}} cannot name the owner after **, where its place is not fixed`;
    if (name) variables.push({ at, field: FIELDS[name] });
    floating ||= source === '**' || source.startsWith('{*');
  }
  return variables.length > 0 ? variables : `${IS_OWNER} needs {userId}, {username} or {subject} in the pattern`;
}

/** `segments` are decoded and as spelled: whatever the settings say about case, Bob is not bob. */
export function isOwner(caller: Identity, variables: readonly OwnerVariable[], segments: readonly string[]): boolean {
  return variables.every(({ at, field }) => caller[field] !== undefined && String(caller[field]) === segments[at]);
}
