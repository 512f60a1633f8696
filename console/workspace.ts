import { useMemo, useState } from 'preact/hooks';
import { type Difference, differences } from '../lib/manage/differences';
import { applyEdits } from '../lib/manage/edits';
import type { PolicyPage, ShownSettings } from '../lib/manage/lists';
import { toGuarantee } from '../lib/manage/replace';
import type { Edit } from '../lib/manage/schemas';
import type { Draft, DraftRule } from '../lib/rules/draft';
import type { Role } from '../lib/rules/roles';
import { call, hasCode } from './api';
import { useWindowEvent } from './hooks';

export interface SavedPolicy extends Draft {
  revision: number;
}

/** The saved rules and roles, and the operator's unsaved edits to them. */
export interface Workspace {
  saved: SavedPolicy;
  edits: readonly Edit[];
  draft: Draft;
  changes: Difference[];
  setEdits(edits: readonly Edit[]): void;
  /** Adds an edit, unless the server would refuse it. */
  propose(edit: Edit): Promise<void>;
  /** Reads the saved policy again and puts `kept` on top. Resolves to how many of those no longer apply. */
  rebase(kept: readonly Edit[]): Promise<number>;
}

const PAGE = 10_000;

export async function loadPolicy(): Promise<SavedPolicy> {
  const [{ revision, items: roles }, { settings, ...stored }, guarantees] = await Promise.all([
    call<PolicyPage<Role>>('GET /manage/roles', { query: { limit: PAGE } }),
    call<ShownSettings>('GET /manage/settings'),
    call<PolicyPage<Parameters<typeof toGuarantee>[0]>>('GET /manage/guarantees'),
  ]);
  if (stored.revision !== revision || guarantees.revision !== revision) return loadPolicy();
  for (let rules: DraftRule[] = []; ; ) {
    const page = await call<PolicyPage<DraftRule>>('GET /manage/rules', {
      query: { offset: rules.length, limit: PAGE },
    });
    if (page.revision !== revision) return loadPolicy();
    rules = rules.concat(page.items);
    if (rules.length >= page.total)
      return { revision, rules, roles, settings, guarantees: guarantees.items.map(toGuarantee) };
  }
}

function stillApplying(saved: Draft, edits: readonly Edit[]): Edit[] {
  const kept: Edit[] = [];
  let { length } = saved.rules;
  for (const edit of edits) {
    const last = length + Number(edit.op === 'add-rule');
    const fitted = 'position' in edit && edit.position ? { ...edit, position: Math.min(edit.position, last) } : edit;
    try {
      length = applyEdits(saved, [...kept, fitted]).rules.length;
      kept.push(fitted);
    } catch {
      // Someone else has removed what it changes, or added what it adds.
    }
  }
  return kept;
}

export function useWorkspace(first: SavedPolicy): Workspace {
  const [{ saved, edits }, setState] = useState({ saved: first, edits: [] as readonly Edit[] });
  const draft = useMemo(() => applyEdits(saved, edits), [saved, edits]);
  const changes = useMemo(() => (edits.length > 0 ? differences(saved, draft) : []), [saved, edits, draft]);
  const setEdits = (next: readonly Edit[]): void => setState((state) => ({ ...state, edits: next }));

  /** Catches up with other people's changes. Under a draft it does not: the review explains them then. */
  async function refresh(): Promise<void> {
    const { revision } = await call<PolicyPage<Role>>('GET /manage/roles', { query: { limit: 1 } });
    if (revision === saved.revision) return;
    const current = await loadPolicy();
    setState((state) => (state.saved === saved && state.edits.length === 0 ? { saved: current, edits: [] } : state));
  }
  // A failure shows soon enough, in whatever the operator does next.
  const refreshQuietly = (): unknown => edits.length === 0 && refresh().catch(() => {});
  useWindowEvent('focus', refreshQuietly);
  useWindowEvent('hashchange', refreshQuietly);

  return {
    saved,
    edits,
    draft,
    changes,
    setEdits,
    async propose(edit) {
      const query = { dryRun: true, revision: saved.revision };
      await call('POST /manage/edits', { query, body: { edits: [...edits, edit] } }).catch((error: unknown) => {
        // The review explains a conflict, and checks the edit then.
        if (!hasCode(error, 'outdated-revision')) throw error;
      });
      setEdits([...edits, edit]);
    },
    async rebase(kept) {
      const current = await loadPolicy();
      const applying = stillApplying(current, kept);
      setState({ saved: current, edits: applying });
      return kept.length - applying.length;
    },
  };
}
