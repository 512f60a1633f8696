import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Placement } from '../lib/analysis/preview/placement';
import type { Id } from '../lib/base/id';
import { type Difference, differences } from '../lib/manage/diff';
import type { Edit } from '../lib/manage/input-schemas';
import { toGuarantee } from '../lib/manage/policy/import-export';
import type { PolicyPage, ShownSettings } from '../lib/manage/policy/list';
import { type Draft, type DraftRule, idsOf } from '../lib/rules/draft';
import type { Role } from '../lib/rules/roles';
import { ruleTitle } from '../lib/rules/rule';
import { call, hasCode } from './api';
import { type DraftState, draftOn, edited, pendingOf, undone } from './draft';
import { useWindowEvent } from './hooks';
import type { Pending } from './rebase';
import { currentSession } from './session';

export type SavedPolicy = Draft & ShownSettings;

/** The saved policy, and the operator's draft. */
export interface Workspace extends Pick<State, 'saved' | 'edits' | 'lost'> {
  draft: Draft;
  changes: Difference[];
  /** Adds edits to the draft, as one step. */
  edit(...edits: Edit[]): void;
  /** The same, unless the server would refuse them. */
  propose(...edits: Edit[]): Promise<void>;
  /** Adds a rule where the server's analysis places it, unless it is a duplicate. */
  addRule(rule: Omit<DraftRule, 'id'>): Promise<Placement & { id: Id }>;
  undo: (() => void) | undefined;
  discard(): void;
  /** From a discard until the next edit. */
  undoDiscard: (() => void) | undefined;
  /** Reads the saved policy again, and puts the draft on top. Resolves to how many edits no longer apply. */
  rebase(): Promise<number>;
  /** Ends the draft, which has been saved. */
  finish(): Promise<void>;
}

/** A draft as it is put aside. `movedByHand` has the titles of the rules whose place the operator has chosen. */
type Kept = Pending & { revision?: number; movedByHand?: readonly string[] };
export type State = DraftState<SavedPolicy> & Pick<Kept, 'movedByHand'> & { discarded?: Kept };

const NO_DRAFT: Kept = { edits: [], order: [] };
const keptOf = (state: State): Kept => ({
  ...pendingOf(state),
  revision: state.saved.revision,
  movedByHand: state.movedByHand,
});

const PAGE = 10_000;

async function loadPolicy(): Promise<SavedPolicy> {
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

const placementOf = (
  { saved, edits }: State,
  { pattern, methods, roles }: Omit<DraftRule, 'id'>,
): ReturnType<Workspace['addRule']> =>
  call('POST /manage/placement', {
    query: { revision: saved.revision },
    body: { rule: { pattern, methods, roles }, edits },
  });

/** Puts a draft on top of `saved`. Its new rules are placed again, since a colleague's rule may now hide one, or be hidden. */
async function stateOn(saved: SavedPolicy, kept: Kept): Promise<State> {
  const first = draftOn(saved, kept);
  const savedIds = new Set(idsOf(saved));
  const isPlacedByServer = (rule: DraftRule): boolean =>
    !savedIds.has(rule.id) && !kept.movedByHand?.includes(ruleTitle(rule));
  const unplaced = kept.revision === saved.revision ? [] : first.shown.rules.filter(isPlacedByServer);
  let state = edited(
    first,
    unplaced.map(({ id }) => ({ op: 'remove-rule', id })),
  );
  for (const rule of unplaced) state = withRule(state, rule, await placementOf(state, rule));
  return { ...state, earlier: [], lost: first.lost, movedByHand: kept.movedByHand };
}

const withRule = (state: State, { pattern, methods, roles }: Omit<DraftRule, 'id'>, { before }: Placement): State => ({
  ...edited(state, [{ op: 'add-rule', pattern, methods: [...methods], roles: [...roles], before }]),
  movedByHand: state.movedByHand,
});

const draftKey = (username = currentSession()?.username): string => `rolegate draft ${location.pathname} ${username}`;

export const forgetDraft = (username: string): void => sessionStorage.removeItem(draftKey(username));

/** The saved policy, with the draft from before a reload. */
export async function loadState(): Promise<State> {
  const saved = await loadPolicy();
  const kept: Kept | Edit[] = JSON.parse(sessionStorage.getItem(draftKey()) ?? '[]');
  // A page of 0.2.0 has kept the edits alone.
  return stateOn(saved, Array.isArray(kept) ? { edits: kept, order: idsOf(saved) } : kept);
}

export function useWorkspace(first: State): Workspace {
  const [key] = useState(draftKey);
  const [state, show] = useState(first);
  // Whatever has waited for the server goes on from the state as it is by then.
  const latest = useRef(state);
  function setState(next: State): State {
    latest.current = next;
    show(next);
    return next;
  }
  const { saved, shown: draft, edits, discarded } = state;
  useLayoutEffect(() => {
    if (edits.length > 0) sessionStorage.setItem(key, JSON.stringify(keptOf(state)));
    else sessionStorage.removeItem(key);
  }, [edits]);
  const changes = useMemo(() => (edits.length > 0 ? differences(saved, draft) : []), [edits]);

  const isUpToDate = async (): Promise<boolean> =>
    (await call<PolicyPage<Role>>('GET /manage/roles', { query: { limit: 1 } })).revision === saved.revision;

  /** Catches up with other people's changes. Under a draft it does not: the review explains them then. */
  async function refresh(): Promise<void> {
    if (edits.length > 0 || (await isUpToDate())) return;
    const current = await loadPolicy();
    if (latest.current === state) setState({ ...draftOn(current, NO_DRAFT), discarded });
  }
  // A failure shows soon enough, in whatever the operator does next.
  for (const name of ['focus', 'hashchange']) useWindowEvent(name, () => refresh().catch(() => {}));

  const rebase = async (): Promise<State> => setState(await stateOn(await loadPolicy(), keptOf(latest.current)));

  function edit(...more: Edit[]): void {
    const { shown, movedByHand = [] } = latest.current;
    const isMoved = ({ id }: DraftRule): boolean =>
      more.some((one) => 'id' in one && one.id === id && ('before' in one || 'after' in one));
    setState({
      ...edited(latest.current, more),
      movedByHand: [...movedByHand, ...shown.rules.filter(isMoved).map(ruleTitle)],
    });
  }

  return {
    saved,
    edits,
    draft,
    changes,
    lost: state.lost,
    edit,
    async propose(...more) {
      const [query, body] = [{ dryRun: true, revision: saved.revision }, { edits: edited(latest.current, more).edits }];
      await call('POST /manage/edits', { query, body }).catch((error: unknown) => {
        // The review explains a conflict. A later edit of the draft may yet restore a guarantee.
        if (!hasCode(error, 'outdated-revision') && !hasCode(error, 'guarantee-broken')) throw error;
      });
      edit(...more);
    },
    async addRule(rule) {
      // A place is only safe among the rules as they are now, a colleague's new ones included.
      const current = (await isUpToDate()) ? latest.current : await rebase();
      const placement = await placementOf(current, rule);
      if (placement.duplicateOf === undefined) setState({ ...withRule(current, rule, placement), lost: current.lost });
      return placement;
    },
    undo: state.earlier.length > 0 ? () => setState({ ...state, ...undone(state) }) : undefined,
    discard: () => setState({ ...draftOn(saved, NO_DRAFT), discarded: keptOf(state) }),
    undoDiscard: discarded && (() => stateOn(saved, discarded).then(setState)),
    async rebase() {
      const next = await rebase();
      setState({ ...next, lost: 0 });
      return next.lost;
    },
    // The draft goes in one step with the new rules, so that the list does not jump, and even if those fail to load.
    finish: async () => void setState(draftOn(await loadPolicy().catch(() => saved), NO_DRAFT)),
  };
}
