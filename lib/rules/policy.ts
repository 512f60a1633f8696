import type { ProviderScope } from '../base/provider';
import { compileGuarantees, type Guarantee } from './guarantee';
import { DEFAULT_SETTINGS, type PolicySettings } from './policy-settings';
import { type Inheritance, inheritanceOf, type Role } from './roles';
import type { Rule } from './rule';
import { compileRuleSet, type RuleSet } from './rule-set';
import { parseTenantPath, type TenantPrefix } from './tenants';

/** REJECT_PUBLIC_INVOCATIONS and IGNORE_PATH_CASE, which override the stored settings. */
export interface PolicyOptions {
  rejectPublic: boolean;
  ignoreCase: boolean;
  /** ADMIN_ROLE. No decision depends on this role, but the analysis reports on who has it. */
  adminRole?: string;
  /** The identity providers that are configured. These too are only for the analysis. */
  providers?: readonly ProviderScope[];
}

export interface PolicyData {
  rules: readonly Rule[];
  roles: readonly Role[];
  settings?: PolicySettings;
  guarantees?: readonly Guarantee[];
}

/** The patterns, compiled either as spelled or with case ignored. */
export interface Matcher {
  rules: RuleSet;
  /** The `only` guarantees. */
  onlyGuarantees: RuleSet;
}

/** Everything that a decision depends on, apart from the caller and the request. */
export interface Policy extends Matcher {
  /** The rules as they were given. */
  source: readonly Rule[];
  roles: readonly Role[];
  inherit: Inheritance;
  adminRole: string | undefined;
  providers: readonly ProviderScope[];
  /** The settings in force, with the environment's overrides. */
  settings: PolicySettings;
  tenantPrefixes: readonly TenantPrefix[];
  guarantees: readonly Guarantee[];
  /** The second matcher that `pathCase: both` calls for. It is made when it is first needed. */
  ignoringCase(): Matcher;
}

export function compileMatcher(rules: readonly Rule[], guarantees: readonly Guarantee[], ignoreCase: boolean): Matcher {
  return {
    rules: compileRuleSet(rules, ignoreCase),
    onlyGuarantees: compileGuarantees(guarantees, 'only', ignoreCase),
  };
}

/** Ignoring case changes nothing in such a pattern, so the existing tree is reused. */
const isLowerCase = ({ pattern }: { pattern: string }): boolean => /^(?:[a-z\d/*?._~-]|\{\w+\})*$/.test(pattern);

export function settingsInForce(stored: PolicySettings, { rejectPublic, ignoreCase }: PolicyOptions): PolicySettings {
  return { ...stored, ...(rejectPublic && { unmatched: 'deny' }), ...(ignoreCase && { pathCase: 'ignore' }) };
}

export function compilePolicy(data: PolicyData, options: PolicyOptions): Policy {
  const { rules, roles, guarantees = [] } = data;
  const settings = settingsInForce(data.settings ?? DEFAULT_SETTINGS, options);
  const matcher = compileMatcher(rules, guarantees, settings.pathCase === 'ignore');
  let folded: Matcher | undefined;
  function ignoringCase(): Matcher {
    folded ??=
      rules.every(isLowerCase) && guarantees.every(isLowerCase)
        ? {
            rules: { ...matcher.rules, ignoreCase: true },
            onlyGuarantees: { ...matcher.onlyGuarantees, ignoreCase: true },
          }
        : compileMatcher(rules, guarantees, true);
    return folded;
  }
  return {
    ...matcher,
    source: rules,
    roles,
    inherit: inheritanceOf(roles),
    adminRole: options.adminRole,
    providers: options.providers ?? [],
    settings,
    tenantPrefixes: settings.tenantPaths?.map(parseTenantPath) ?? [],
    guarantees,
    ignoringCase,
  };
}
