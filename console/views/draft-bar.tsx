import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../parts/states';
import type { Workspace } from '../workspace';
import { Review } from './review';

export function DraftBar({ workspace }: { workspace: Workspace }): VNode {
  const { edits, changes, lost, setEdits } = workspace;
  const [reviewing, setReviewing] = useState(false);
  const [savedAs, setSavedAs] = useState<number>();
  return (
    <>
      {changes.length > 0 && (
        <section class="draft-bar" aria-label="Draft">
          <strong role="status">{counted(changes.length, 'unsaved change')}</strong>
          <button type="button" class="quiet" onClick={() => setEdits(edits.slice(0, -1))}>
            Undo
          </button>
          <button type="button" class="quiet" onClick={() => setEdits([])}>
            Discard
          </button>
          <button type="button" class="primary" onClick={() => setReviewing(true)}>
            Review and save
          </button>
        </section>
      )}
      <div role="status">
        {lost > 0 && (
          <p class="notice">
            Left out of your draft: {counted(lost, 'edit')} to what someone else has since removed or added.
          </p>
        )}
        {savedAs !== undefined && changes.length === 0 && (
          <p key={savedAs} class="toast" onAnimationEnd={() => setSavedAs(undefined)}>
            Saved. The next request obeys it.
          </p>
        )}
      </div>
      {reviewing && (
        <Review
          workspace={workspace}
          title="Review changes"
          request="POST /manage/edits"
          call={{ body: { edits } }}
          isDraft
          close={(revision) => {
            setReviewing(false);
            setSavedAs(revision);
          }}
        />
      )}
    </>
  );
}
