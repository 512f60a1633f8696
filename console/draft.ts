// A draft is the difference between the saved policy and the policy that is shown. Each step works that difference out
// again, so that an edit which is taken back leaves nothing behind.

import type { Edit } from '../lib/manage/input-schemas';
import { applyEdits } from '../lib/manage/policy/apply-edits';
import { type Draft, idsOf } from '../lib/rules/draft';
import { editsBetween } from './edits-between';
import { type Pending, rebased } from './rebase';

export interface DraftState<Saved extends Draft = Draft> {
  saved: Saved;
  shown: Draft;
  /** They turn `saved` into `shown`. */
  edits: readonly Edit[];
  /** The draft before each step, for Undo. */
  earlier: readonly Pending[];
  /** How many edits no longer applied when this draft was put on a newer policy. */
  lost: number;
}

function showing<Saved extends Draft>(saved: Saved, wanted: Draft, earlier: readonly Pending[]): DraftState<Saved> {
  const edits = editsBetween(saved, wanted);
  return { saved, shown: applyEdits(saved, edits), edits, earlier: edits.length > 0 ? earlier : [], lost: 0 };
}

export const pendingOf = ({ saved, edits }: DraftState): Pending => ({ edits, order: idsOf(saved) });

/** A draft that may have been made on an older policy, put on top of `saved`. */
export function draftOn<Saved extends Draft>(
  saved: Saved,
  pending: Pending,
  earlier: readonly Pending[] = [],
): DraftState<Saved> {
  const { edits, lost } = rebased(saved, pending);
  return { ...showing(saved, applyEdits(saved, edits), earlier), lost };
}

/** One step of the operator's. It throws, and changes nothing, if an edit does not apply. */
export const edited = <Saved extends Draft>(state: DraftState<Saved>, edits: readonly Edit[]): DraftState<Saved> =>
  showing(state.saved, applyEdits(state.shown, edits), [...state.earlier, pendingOf(state)]);

export const undone = <Saved extends Draft>(state: DraftState<Saved>): DraftState<Saved> =>
  draftOn(state.saved, state.earlier.at(-1) ?? pendingOf(state), state.earlier.slice(0, -1));
