import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { Placement } from '../lib/analysis/preview/placement';
import type { Id } from '../lib/base/id';
import { type Difference, differences } from '../lib/manage/diff';
import type { Edit } from '../lib/manage/input-schemas';
import { applyEdits } from '../lib/manage/policy/apply-edits';
import { toGuarantee } from '../lib/manage/policy/import-export';
import type { PolicyPage, ShownSettings } from '../lib/manage/policy/list';
import { type Draft, type DraftRule, idsOf } from '../lib/rules/draft';
import type { Role } from '../lib/rules/roles';
import { call, hasCode } from './api';
import { useWindowEvent } from './hooks';
import { type Pending, rebased } from './rebase';
import { currentSession } from './session';

export type SavedPolicy = Draft & ShownSettings;

type NewRule = Pick<Edit & { op: 'add-rule' }, 'pattern' | 'methods' | 'roles'>;

/** The saved rules and roles, and the operator's unsaved edits to them. */
export interface Workspace {
  saved: SavedPolicy;
  edits: readonly Edit[];
  draft: Draft;
  changes: Difference[];
  setEdits(edits: readonly Edit[]): void;
  discard(): void;
  /** From a discard until the next edit. */
  undoDiscard: (() => void) | undefined;
  /** Adds a rule where the server's analysis places it, unless it is a duplicate. */
  addRule(rule: NewRule): Promise<Placement & { id: Id }>;
  /** Adds edits, unless the server would refuse them. */
  propose(...more: Edit[]): Promise<void>;
  /** How many edits of a draft from before a reload or a discard no longer apply. */
  lost: number;
  /** Reads the saved policy again and puts `kept` on top. Resolves to how many of those no longer apply. */
  rebase(kept: readonly Edit[]): Promise<number>;
}

const PAGE = 10_000;

export async function loadPolicy(): Promise<SavedPolicy> {
  const [{ revision, items: roles }, shown, guarantees] = await Promise.all([
    call<PolicyPage<Role>>('GET /manage/roles', { query: { limit: PAGE } }),
    call<ShownSettings>('GET /manage/settings'),
    call<PolicyPage<Parameters<typeof toGuarantee>[0]>>('GET /manage/guarantees'),
  ]);
  if (shown.revision !== revision || guarantees.revision !== revision) return loadPolicy();
  for (let rules: DraftRule[] = []; ; ) {
    const page = await call<PolicyPage<DraftRule>>('GET /manage/rules', {
      query: { offset: rules.length, limit: PAGE },
    });
    if (page.revision !== revision) return loadPolicy();
    rules = rules.concat(page.items);
    if (rules.length >= page.total) return { ...shown, rules, roles, guarantees: guarantees.items.map(toGuarantee) };
  }
}

const draftKey = (username = currentSession()?.username): string => `rolegate draft ${location.pathname} ${username}`;

export const forgetDraft = (username: string): void => sessionStorage.removeItem(draftKey(username));

interface State extends Pick<Workspace, 'saved' | 'edits' | 'lost'> {
  discarded?: Pending;
}

function stateOn(saved: SavedPolicy, pending: Pending): State {
  const edits = rebased(saved, pending);
  return { saved, edits, lost: pending.edits.length - edits.length };
}

export function useWorkspace(first: SavedPolicy): Workspace {
  const [key] = useState(draftKey);
  const [{ saved, edits, lost, discarded }, setState] = useState(() => {
    const kept: Pending | Edit[] = JSON.parse(sessionStorage.getItem(key) ?? '[]');
    // A page of 0.2.0 has kept the edits alone.
    return stateOn(first, Array.isArray(kept) ? { edits: kept, order: idsOf(first) } : kept);
  });
  const order = useMemo(() => idsOf(saved), [saved]);
  useLayoutEffect(() => {
    if (edits.length > 0) sessionStorage.setItem(key, JSON.stringify({ edits, order }));
    else sessionStorage.removeItem(key);
  }, [edits]);
  const draft = useMemo(() => applyEdits(saved, edits), [saved, edits]);
  const changes = useMemo(() => (edits.length > 0 ? differences(saved, draft) : []), [saved, edits, draft]);
  const setEdits = (next: readonly Edit[]): void => setState((state) => ({ saved: state.saved, edits: next, lost: 0 }));

  const isUpToDate = async (): Promise<boolean> =>
    (await call<PolicyPage<Role>>('GET /manage/roles', { query: { limit: 1 } })).revision === saved.revision;

  /** Catches up with other people's changes. Under a draft it does not: the review explains them then. */
  async function refresh(): Promise<void> {
    if (await isUpToDate()) return;
    const current = await loadPolicy();
    setState((state) => (state.saved === saved && state.edits.length === 0 ? { ...state, saved: current } : state));
  }
  // A failure shows soon enough, in whatever the operator does next.
  const refreshQuietly = (): unknown => edits.length === 0 && refresh().catch(() => {});
  useWindowEvent('focus', refreshQuietly);
  useWindowEvent('hashchange', refreshQuietly);

  async function propose(...more: Edit[]): Promise<void> {
    const query = { dryRun: true, revision: saved.revision };
    await call('POST /manage/edits', { query, body: { edits: [...edits, ...more] } }).catch((error: unknown) => {
      // The review explains a conflict. A later edit of the draft may yet restore a guarantee.
      if (!hasCode(error, 'outdated-revision') && !hasCode(error, 'guarantee-broken')) throw error;
    });
    setEdits([...edits, ...more]);
  }

  async function addRule(rule: NewRule): ReturnType<Workspace['addRule']> {
    // A place is only safe among the rules as they are now, a colleague's new ones included.
    const state = (await isUpToDate()) ? { saved, edits, lost: 0 } : stateOn(await loadPolicy(), { edits, order });
    const placement = await call<Placement & { id: Id }>('POST /manage/placement', {
      query: { revision: state.saved.revision },
      body: { rule, edits: state.edits },
    });
    const added: Edit[] =
      placement.duplicateOf === undefined ? [{ op: 'add-rule', ...rule, before: placement.before }] : [];
    setState({ ...state, edits: [...state.edits, ...added] });
    return placement;
  }

  return {
    saved,
    edits,
    draft,
    changes,
    lost,
    setEdits,
    discard: () => setState({ saved, edits: [], lost: 0, discarded: { edits, order } }),
    undoDiscard: discarded && (() => setState(stateOn(saved, discarded))),
    addRule,
    propose,
    async rebase(kept) {
      const next = stateOn(await loadPolicy(), { edits: kept, order });
      setState({ ...next, lost: 0 });
      return next.lost;
    },
  };
}
