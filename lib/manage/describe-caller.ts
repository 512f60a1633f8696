/** Whom a question is about. */
export interface ShownCaller {
  /** Null for an outside subject with no user, and for someone who is known only by roles. */
  username: string | null;
  subject?: string;
  /** Otherwise the caller counts as anonymous, and holds no roles. */
  active: boolean;
  roles: string[];
}

export function describeCaller(caller: ShownCaller | null): string {
  if (!caller) return 'anonymous';
  const { username, subject, active } = caller;
  const name =
    [subject && `the subject ${subject}`, username].filter(Boolean).join(', as ') || 'someone who is signed in';
  const why = subject
    ? 'is blocked or has no role, or whose user is shut out,'
    : 'is disabled or locked, or whose key has expired,';
  return active ? name : `${name}, who ${why} and so counts as anonymous`;
}
