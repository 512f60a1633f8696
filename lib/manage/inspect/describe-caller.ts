import type { Grant } from '../../rules/grants';

/** Whom a question is about. */
export interface ShownCaller {
  /** Null for a subject with no user, for someone who is known only by roles, and for a credential that is nobody's. */
  username: string | null;
  subject?: string;
  /** Otherwise the caller counts as anonymous, and holds no roles. */
  active: boolean;
  roles: string[];
  /** The grants with a tenant or an end, even those that have ended. Absent if there are none. */
  grants?: Grant[];
  /** Set if the token is a session cookie's value, and was judged as a cookie. */
  isCookie?: boolean;
  /** Why the caller is not active. The code is the log's `credentialFault`. */
  fault?: { code: string; message: string };
  /** For a provider's token: each of its groups, with the roles that it gives and the claims that list it. */
  groups?: { name: string; roles: string[]; claims: string[] }[];
  groupsNote?: string;
}

export function describeCaller(caller: ShownCaller | null): string {
  if (!caller) return 'anonymous';
  const { username, subject, active, isCookie } = caller;
  const who = [subject && `the subject ${subject}`, username].filter(Boolean).join(', as ');
  const name = who && isCookie ? `${who} (by a session cookie, which does not count as a bearer token)` : who;
  if (active) return name || 'someone who is signed in';
  return name ? `${name}, who counts as anonymous` : 'anonymous';
}

export const describeGroups = ({ groups }: ShownCaller): string[] =>
  groups?.map(
    ({ name, roles, claims }) =>
      `${name} gives ${roles.join(', ') || 'no role'}${claims.length > 0 ? ` (from the claim ${claims.join(', ')})` : ''}`,
  ) ?? [];
