import type { Id } from '../../base/id';
import { addTo } from '../../base/multimap';
import { interpretPath, type Segments } from '../../paths/interpretations';
import { typedRequest } from '../../paths/variants';
import { guaranteeTitle } from '../../rules/guarantee';
import { METHODS, type Method, methodBit } from '../../rules/methods';
import { compilePolicy, type Policy, settingsInForce } from '../../rules/policy';
import type { PolicySettings } from '../../rules/policy-settings';
import type { Role } from '../../rules/roles';
import { ruleText } from '../../rules/rule';
import { matchAll } from '../../rules/rule-set';
import type { Page, PageRequest } from '../../store/db/paging';
import { guaranteesIn, SETTING_TABLES, settingsIn } from '../../store/policy/parse-rows';
import { readRoles, type StoredRule } from '../../store/policy/read';
import { readSnapshot } from '../../store/policy/snapshot';
import type { Edit } from '../input-schemas';
import type { Operator } from '../operator';
import { withEdits } from './apply-edits';
import { fromGuarantee } from './import-export';
import { currentPolicy } from './plan-and-save';

export type ListedRule = StoredRule & {
  position: number;
  /** In a search by path: the methods for which this rule is the first match. */
  decides?: Method[];
};
export type PolicyPage<T> = Page<T> & { revision: number };

function pageOf<T>(all: readonly T[], { q, offset, limit }: PageRequest, textOf: (item: T) => string): Page<T> {
  const found = all.filter((item) => textOf(item).toLowerCase().includes(q.toLowerCase()));
  return { items: found.slice(offset, offset + limit), total: found.length };
}

/** The rules that match a path as spelled or with case ignored, each with the methods that it decides. */
function matching(policy: Policy, path: string): Map<Id, Method[]> {
  const interpretations = interpretPath(typedRequest('GET', path).path, policy.settings.allowEncoded);
  const matchers = policy.settings.pathCase === 'both' ? [policy, policy.ignoringCase()] : [policy];
  const found = new Map<Id, Method[]>();
  for (const method of typeof interpretations === 'string' ? [] : METHODS) {
    const ids = matchers
      .flatMap(({ rules }) => matchAll(rules, methodBit(method), interpretations[0] as Segments))
      .map(({ rule }) => rule.id);
    for (const id of ids) found.set(id, found.get(id) ?? []);
    if (ids[0] !== undefined) addTo(found, ids[0], method);
  }
  return found;
}

export async function listRules(
  operator: Operator,
  { path, edits = [], ...request }: PageRequest & { path?: string; edits?: readonly Edit[] },
): Promise<PolicyPage<ListedRule>> {
  const stored = withEdits(await currentPolicy(operator), edits);
  const found = path === undefined ? undefined : matching(compilePolicy(stored, operator.settings), path);
  const listed = stored.rules.map((rule, index) => ({ ...rule, position: index + 1, decides: found?.get(rule.id) }));
  return {
    revision: stored.revision,
    ...pageOf(found ? listed.filter(({ decides }) => decides) : listed, request, ruleText),
  };
}

export async function listRoles({ db }: Operator, request: PageRequest): Promise<PolicyPage<Role>> {
  const { revision, roles } = await readRoles(db);
  return { revision, ...pageOf(roles, request, (role) => `${role.name} ${role.label ?? ''}`) };
}

export async function listGuarantees(
  { db }: Operator,
  request: PageRequest,
): Promise<PolicyPage<ReturnType<typeof fromGuarantee>>> {
  const { revision, rows } = await readSnapshot(db, ['rolegate_guarantee']);
  const { items, total } = pageOf(guaranteesIn(rows.rolegate_guarantee), request, guaranteeTitle);
  return { revision, items: items.map(fromGuarantee), total };
}

export interface ShownSettings {
  revision: number;
  settings: PolicySettings;
  /** With what the environment overrides. */
  inForce: PolicySettings;
  /** ADMIN_ROLE and PATH_PREFIX, as this deployment has them. */
  environment: { adminRole: string; pathPrefix: string; providers: string[] };
}

export async function showSettings(operator: Operator): Promise<ShownSettings> {
  const snapshot = await readSnapshot(operator.db, SETTING_TABLES);
  const { settings } = settingsIn(snapshot);
  const { adminRole, pathPrefix } = operator.settings;
  return {
    revision: snapshot.revision,
    settings,
    inForce: settingsInForce(settings, operator.settings),
    environment: { adminRole, pathPrefix, providers: operator.settings.providers.flatMap(({ name }) => name ?? []) },
  };
}
