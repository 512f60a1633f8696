import { settingsInForce } from '../rules/policy';
import type { PolicySettings } from '../rules/policy-settings';
import type { Role } from '../rules/roles';
import { ruleText } from '../rules/rule';
import type { Page, PageRequest } from '../store/paging';
import { readGuarantees, readSettingRows } from '../store/policy-extras';
import { readRoles, type StoredRule } from '../store/read-policy';
import { consistently, readRevision } from '../store/revision';
import type { Context } from './context';
import { currentPolicy } from './policy';
import { fromGuarantee } from './replace';

export type ListedRule = StoredRule & { position: number };
export type PolicyPage<T> = Page<T> & { revision: number };

function pageOf<T>(all: readonly T[], { q, offset, limit }: PageRequest, textOf: (item: T) => string): Page<T> {
  const found = all.filter((item) => textOf(item).toLowerCase().includes(q.toLowerCase()));
  return { items: found.slice(offset, offset + limit), total: found.length };
}

export async function listRules(context: Context, request: PageRequest): Promise<PolicyPage<ListedRule>> {
  const { revision, rules } = await currentPolicy(context);
  const listed = rules.map((rule, index) => ({ ...rule, position: index + 1 }));
  return { revision, ...pageOf(listed, request, ruleText) };
}

export function listRoles({ db }: Context, request: PageRequest): Promise<PolicyPage<Role>> {
  return consistently(db, async (sql) => ({
    revision: await readRevision(sql),
    ...pageOf((await readRoles(sql)).roles, request, (role) => `${role.name} ${role.label ?? ''}`),
  }));
}

export function listGuarantees({ db }: Context): Promise<PolicyPage<ReturnType<typeof fromGuarantee>>> {
  return consistently(db, async (sql) => {
    const items = (await readGuarantees(sql)).map(fromGuarantee);
    return { revision: await readRevision(sql), items, total: items.length };
  });
}

export interface ShownSettings {
  revision: number;
  settings: PolicySettings;
  /** With what the environment overrides. */
  inForce: PolicySettings;
}

export function showSettings(context: Context): Promise<ShownSettings> {
  return consistently(context.db, async (sql) => {
    const { settings } = await readSettingRows(sql);
    return { revision: await readRevision(sql), settings, inForce: settingsInForce(settings, context.settings) };
  });
}
