/** A clock that was set back makes everything too old, never young. */
export function isYoungerThan(ms: number, since: number, now: number): boolean {
  return now >= since && now - since < ms;
}
