import type { Id } from '../lib/base/id';
import type { Edit } from '../lib/manage/input-schemas';
import type { ListedRule, PolicyPage } from '../lib/manage/policy/list';
import { idsOf, unusedIds } from '../lib/rules/draft';
import type { Method } from '../lib/rules/methods';
import { call } from './api';
import type { Workspace } from './workspace';

/** The saved rules that match a path, each with the methods that it decides. */
async function rulesMatching(path: string): Promise<Map<Id, readonly Method[]>> {
  const { items } = await call<PolicyPage<ListedRule>>('GET /manage/rules', { query: { path, limit: 10_000 } });
  return new Map(items.map(({ id, decides = [] }) => [id, decides]));
}

/**
 * Adds a rule to the draft where it takes effect: before the first rule that would decide its ordinary requests, and
 * after the exceptions that come before that. Resolves to its id.
 */
export async function addInPlace(workspace: Workspace, edit: Edit & { op: 'add-rule' }): Promise<Id> {
  const { saved, draft, edits } = workspace;
  const nextId = unusedIds(idsOf(saved));
  const id = [...edits.filter(({ op }) => op === 'add-rule'), edit].map(nextId).at(-1) as number;
  const ordinary = edit.pattern
    .trim()
    .replace(/\{[^/]*\}|\*+/g, '1029384756')
    .replaceAll('?', '_');
  const [findings, matching] = await Promise.all([workspace.check(edit), rulesMatching(ordinary)]);
  const covering = findings.find(({ code, ruleId }) => code === 'never-decides' && ruleId === id)?.coveredBy ?? [];
  const decides = (other: Id): boolean =>
    matching.get(other)?.some((method) => !edit.methods?.length || edit.methods.includes(method)) === true;
  // One with the same pattern and some of the methods is an exception to the new rule, and stays ahead of it.
  const rival = draft.rules.find(
    (rule) =>
      covering.includes(rule.id) || (decides(rule.id) && (rule.pattern !== edit.pattern || rule.methods.length === 0)),
  );
  workspace.setEdits([...edits, { ...edit, before: rival?.id }]);
  return id;
}
