import { ENCODABLE, type Encodable } from '../paths/decode';
import { uniqueSorted } from './roles';

/** What each setting may be. They change what the rules mean, so they are stored with them. */
export const CHOICES = {
  unmatched: ['public', 'signed-in', 'deny'],
  pathCase: ['both', 'exact', 'ignore'],
  allowEncoded: ENCODABLE,
} as const;

export interface PolicySettings {
  /** Who may call a URL that no rule matches. */
  unmatched: (typeof CHOICES.unmatched)[number];
  /** With `both`, a request that the back end routes by itself has to be allowed as spelled and with case ignored. */
  pathCase: (typeof CHOICES.pathCase)[number];
  /** The characters that a path may hold percent-encoded. */
  allowEncoded: readonly Encodable[];
  /** The prefixes that give a path its tenant. Absent if there are none, so that an earlier release reads an export. */
  tenantPaths?: readonly string[];
}

export const DEFAULT_SETTINGS: PolicySettings = { unmatched: 'public', pathCase: 'both', allowEncoded: [] };

/** `base`, with whatever `change` gives in its place. */
export function changedSettings(base: PolicySettings, change: Partial<PolicySettings>): PolicySettings {
  const { unmatched = base.unmatched, pathCase = base.pathCase, allowEncoded = base.allowEncoded } = change;
  const tenantPaths = uniqueSorted(change.tenantPaths ?? base.tenantPaths ?? []);
  return {
    unmatched,
    pathCase,
    allowEncoded: CHOICES.allowEncoded.filter((character) => allowEncoded.includes(character)),
    ...(tenantPaths.length > 0 && { tenantPaths }),
  };
}
