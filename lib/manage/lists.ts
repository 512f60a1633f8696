import type { Role } from '../rules/roles';
import { ruleText } from '../rules/rule';
import type { Page, PageRequest } from '../store/paging';
import { readRoles, type StoredRule } from '../store/read-policy';
import { consistently, readRevision } from '../store/revision';
import type { Context } from './context';
import { currentPolicy } from './policy';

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
