import type { Id } from '../lib/base/id';
import type { Edit } from '../lib/manage/input-schemas';
import { applyEdits } from '../lib/manage/policy/apply-edits';
import { type Draft, idsOf, unusedIds } from '../lib/rules/draft';
import { type Rule, ruleTitle } from '../lib/rules/rule';

/** Edits, with the ids of the saved rules on which they were made, in order. */
export interface Pending {
  edits: readonly Edit[];
  order: readonly Id[];
}

/**
 * The same edits on a policy that someone else has changed, less those that no longer apply. An added rule is known by
 * its place among the additions, so leaving one out changes the ids of the later ones.
 */
export function rebased(saved: Draft, { edits, order }: Pending): { edits: Edit[]; lost: number } {
  const [oldId, newId] = [unusedIds(order), unusedIds(idsOf(saved))];
  /** Undefined for an addition that is left out. */
  const added = new Map<Id, Id | undefined>();
  const stored = new Set(idsOf(saved));
  const idNow = (id: Id): Id | undefined => (added.has(id) ? added.get(id) : stored.has(id) ? id : undefined);
  const kept: Edit[] = [];
  let draft = saved;

  /** In place of a neighbour that is gone, the next one on that side. With none, that end of the list. */
  function placeBeside(side: 'before' | 'after', id: Id, end: number): object {
    const present = new Set<Id | undefined>(idsOf(draft));
    const outwards = side === 'before' ? order : order.toReversed();
    const candidates = order.includes(id) ? outwards.slice(outwards.indexOf(id)) : [id];
    const neighbour = candidates.map(idNow).find((one) => present.has(one));
    return { [side]: neighbour, position: neighbour === undefined ? end : undefined };
  }

  function fitted(edit: Edit): Edit | undefined {
    // Two operators have added the same role. The review shows what this edit adds to the other's.
    if (edit.op === 'add-role' && draft.roles.some(({ name }) => name === edit.name))
      return {
        ...edit,
        op: 'change-role',
        label: edit.label ?? undefined,
        was: { inherits: [], groups: [], providerGroups: {} },
      };
    const last = draft.rules.length + Number(edit.op === 'add-rule');
    const id = 'id' in edit ? idNow(edit.id) : undefined;
    if ('id' in edit && id === undefined) return undefined;
    const rule = draft.rules.find((one) => one.id === id);
    return {
      ...edit,
      ...(id !== undefined && { id }),
      ...('revoke' in edit && { revoke: edit.revoke?.filter((name) => rule?.roles.includes(name)) }),
      ...('position' in edit && edit.position && { position: Math.min(edit.position, last) }),
      ...('before' in edit && edit.before !== undefined && placeBeside('before', edit.before, last)),
      ...('after' in edit && edit.after !== undefined && placeBeside('after', edit.after, 1)),
    } as Edit;
  }

  function keep(edit: Edit | undefined): boolean {
    if (!edit) return false;
    try {
      draft = applyEdits(saved, [...kept, edit]);
    } catch {
      // Someone else has removed what it changes, or added what it adds.
      return false;
    }
    kept.push(edit);
    return true;
  }

  // A new rule may be there already: its save has worked after all, or a colleague has had the same idea.
  const textOf = (rule: Omit<Rule, 'id'>): string => `${ruleTitle(rule)} ${rule.roles.toSorted()}`;
  const known = new Set(order);
  const arrived = new Map(saved.rules.filter(({ id }) => !known.has(id)).map((rule) => [textOf(rule), rule.id]));
  let lost = 0;
  for (const edit of edits) {
    const twin = edit.op === 'add-rule' ? arrived.get(textOf(edit)) : undefined;
    const isKept = twin !== undefined || keep(fitted(edit));
    if (edit.op === 'add-rule') added.set(oldId(), twin ?? (isKept ? newId() : undefined));
    if (!isKept) lost++;
  }
  return { edits: kept, lost };
}
