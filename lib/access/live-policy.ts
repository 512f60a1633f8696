import type { Log } from '../base/log';
import { isYoungerThan } from '../base/time';
import { compilePolicy, type Policy, type PolicyOptions } from '../rules/policy';
import type { Database, Sql } from '../store/port';
import { readFingerprint, readPolicy, type StoredPolicy } from '../store/read-policy';
import { consistently } from '../store/revision';
import { type KnownRoles, knownRoles } from './caller';

/** MySQL fires no trigger on TRUNCATE or a cascaded delete, so the revision alone is trusted only this long. */
export const MAX_AGE_MS = 30_000;
/** From this age on, the rules are checked beside the requests, so that a busy instance never waits for it. */
const EARLY_CHECK_MS = 20_000;
const MAX_LOGGED_RULES = 100;

export interface PolicySource {
  db: Database;
  settings: PolicyOptions;
  log: Log;
  /** Milliseconds since 1970. */
  now: () => number;
}

export interface LoadedPolicy extends Policy, KnownRoles, Pick<StoredPolicy, 'badSettings'> {
  revision: number;
}

interface Held {
  policy: LoadedPolicy;
  fingerprint: string;
  /** When the read began that last found these rules in the database. */
  confirmedAt: number;
}

/** Reads something else, and then the rules, from one state of the database. */
export async function loadPolicyWith<T>(
  { db, settings }: Pick<PolicySource, 'db' | 'settings'>,
  read: (sql: Sql) => Promise<T>,
): Promise<[T, LoadedPolicy]> {
  const [other, stored] = await consistently(db, async (sql) => [await read(sql), await readPolicy(sql)] as const);
  return [
    other,
    {
      ...compilePolicy(stored, settings),
      revision: stored.revision,
      ...knownRoles(stored),
      badSettings: stored.badSettings,
    },
  ];
}

/**
 * Keeps the compiled rules in memory. Given the revision that a request has just read, the returned function gives
 * the rules of that revision, or ones that were read later still.
 */
export function livePolicy({ db, settings, log, now }: PolicySource): (revision: number) => Promise<LoadedPolicy> {
  let held: Held | undefined;
  let refreshing: Promise<Held> | undefined;
  let checkingEarly = false;

  async function load(): Promise<Held> {
    const confirmedAt = now();
    // In this order, a change between the two reads causes one reload too many rather than none.
    const [fingerprint, policy] = await loadPolicyWith({ db, settings }, readFingerprint);
    const broken = [...policy.onlyGuarantees.entries, ...policy.rules.entries].filter(
      (entry) => entry.rule.problem !== undefined,
    );
    for (const { rule } of broken.slice(0, MAX_LOGGED_RULES)) {
      log({
        event: 'broken-rule',
        rule: rule.id,
        pattern: rule.pattern,
        problem: rule.problem,
        revision: policy.revision,
      });
    }
    for (const setting of policy.badSettings) log({ event: 'bad-setting', setting, revision: policy.revision });
    held = { policy, fingerprint, confirmedAt };
    return held;
  }

  async function confirm(rules: Held): Promise<boolean> {
    const began = now();
    const unchanged = rules.fingerprint === (await readFingerprint(db));
    if (unchanged) rules.confirmedAt = began;
    else if (held === rules) held = undefined;
    return unchanged;
  }

  async function refresh(revision: number): Promise<Held> {
    const rules = held;
    return rules?.policy.revision === revision && (await confirm(rules)) ? rules : load();
  }

  function checkEarly(rules: Held): void {
    checkingEarly = true;
    // A failure changes nothing: the rules stay unconfirmed, and a request has to confirm them once they are too old.
    confirm(rules)
      .catch(() => {})
      .finally(() => {
        checkingEarly = false;
      });
  }

  function usable(revision: number): LoadedPolicy | undefined {
    if (held?.policy.revision !== revision) return undefined;
    const time = now();
    if (!isYoungerThan(MAX_AGE_MS, held.confirmedAt, time)) return undefined;
    if (!checkingEarly && time - held.confirmedAt >= EARLY_CHECK_MS) checkEarly(held);
    return held.policy;
  }

  return async (revision) => {
    // A refresh under way may have read the rules before this request read its revision. The next one cannot have.
    if (refreshing && !usable(revision)) await refreshing.catch(() => {});
    const policy = usable(revision);
    if (policy) return policy;
    refreshing ??= refresh(revision).finally(() => {
      refreshing = undefined;
    });
    return (await refreshing).policy;
  };
}
