import type { Log } from '../base/log';
import { isYoungerThan, stopwatch } from '../base/time';
import { compilePolicy, type Policy, type PolicyOptions } from '../rules/policy';
import type { CallerState } from '../store/accounts/caller-query';
import type { Database } from '../store/db/database';
import { readPolicy, type StoredPolicy } from '../store/policy/read';
import { type KnownRoles, knownRoles } from './resolve-principal';

/** MySQL fires no trigger on TRUNCATE or a cascaded delete, so the revision alone is trusted only this long. */
const MAX_AGE_MS = 30_000;
const MAX_LOGGED_RULES = 100;

export interface PolicySource {
  db: Database;
  settings: PolicyOptions;
  log: Log;
  /** Milliseconds since 1970. */
  now: () => number;
}

export interface LoadedPolicy extends Policy, KnownRoles, Pick<StoredPolicy, 'revision' | 'checksum' | 'badSettings'> {}

export function loadedPolicy(stored: StoredPolicy, options: PolicyOptions): LoadedPolicy {
  const { revision, checksum, badSettings } = stored;
  return { ...compilePolicy(stored, options), ...knownRoles(stored), revision, checksum, badSettings };
}

function logFaults({ rules, onlyGuarantees, badSettings, revision }: LoadedPolicy, log: Log): void {
  const broken = [...onlyGuarantees.entries, ...rules.entries].filter(({ rule }) => rule.problem !== undefined);
  for (const { rule } of broken.slice(0, MAX_LOGGED_RULES))
    log({ event: 'broken-rule', level: 'WARN', rule: rule.id, pattern: rule.pattern, problem: rule.problem, revision });
  for (const setting of badSettings) log({ event: 'bad-setting', level: 'WARN', setting, revision });
}

export interface PolicyCache {
  /** The policy that was loaded last, which may be out of date. */
  lastLoaded(): LoadedPolicy | undefined;
  /** Whether a request's query has to fetch the checksum too. */
  isChecksumDue(): boolean;
  /** Returns the policy at the revision that the request's query saw, or a newer policy. `askedAt` is that query's time. */
  getAtRevision(state: CallerState, askedAt: number): Promise<LoadedPolicy>;
}

/** Keeps the compiled policy in memory. */
export function createPolicyCache({ db, settings, log, now }: PolicySource): PolicyCache {
  let held: { policy: LoadedPolicy; confirmedAt: number } | undefined;
  let loading: Promise<LoadedPolicy> | undefined;

  async function load(): Promise<LoadedPolicy> {
    const confirmedAt = now();
    const elapsed = stopwatch();
    const policy = loadedPolicy(await readPolicy(db), settings);
    const { revision, rules } = policy;
    log({ event: 'policy-loaded', level: 'INFO', revision, rules: rules.entries.length, durationMs: elapsed() });
    logFaults(policy, log);
    held = { policy, confirmedAt };
    return policy;
  }

  function matching({ revision, checksum }: CallerState, askedAt: number): LoadedPolicy | undefined {
    if (held?.policy.revision !== revision) return undefined;
    if (checksum === undefined) return held.policy;
    if (checksum !== held.policy.checksum) return undefined;
    held.confirmedAt = askedAt;
    return held.policy;
  }

  return {
    lastLoaded: () => held?.policy,
    isChecksumDue: () => held !== undefined && !isYoungerThan(MAX_AGE_MS, held.confirmedAt, now()),
    async getAtRevision(state, askedAt) {
      // A load that is under way may have started before this request's revision was saved. If so, wait and load again.
      if (loading && !matching(state, askedAt)) await loading.catch(() => {});
      const policy = matching(state, askedAt);
      if (policy) return policy;
      loading ??= load().finally(() => {
        loading = undefined;
      });
      return loading;
    },
  };
}
