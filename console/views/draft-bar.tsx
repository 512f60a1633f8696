import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { useWindowEvent } from '../hooks';
import { Button } from '../parts/listing';
import { isShortcut, Shortcut } from '../parts/shortcut';
import { counted } from '../parts/states';
import type { Workspace } from '../workspace';
import { Review } from './review';

export function DraftBar({ workspace }: { workspace: Workspace }): VNode {
  const { edits, changes, lost, edit, undo: undoStep, discard, undoDiscard } = workspace;
  const [reviewing, setReviewing] = useState(false);
  const undo = useRef<HTMLButtonElement>(null);
  useEffect(() => undo.current?.focus(), [!undoDiscard]);
  const [savedAt, setSavedAt] = useState<number>();
  useWindowEvent('keydown', (event) => {
    if (!isShortcut(event as KeyboardEvent, 's') || changes.length === 0) return;
    event.preventDefault();
    if (!document.querySelector('dialog[open]')) setReviewing(true);
  });
  return (
    <>
      {changes.length > 0 && (
        <section class="draft-bar" aria-label="Draft">
          <strong role="status">{counted(changes.length, 'unsaved change')}</strong>
          {undoStep && (
            <Button kind="quiet" onClick={undoStep}>
              Undo
            </Button>
          )}
          <button type="button" class="quiet" onClick={discard}>
            Discard
          </button>
          <button type="button" class="primary" aria-keyshortcuts="Control+S Meta+S" onClick={() => setReviewing(true)}>
            Review and save
            <Shortcut name="S" />
          </button>
        </section>
      )}
      {undoDiscard && (
        <section class="draft-bar" aria-label="Draft">
          <strong role="status">Draft discarded</strong>
          <button type="button" class="quiet" onClick={() => edit()}>
            Dismiss
          </button>
          <button type="button" ref={undo} onClick={undoDiscard}>
            Undo
          </button>
        </section>
      )}
      <div class="draft-news" role="status">
        {lost > 0 && (
          <p class="notice">
            Left out of your draft: {counted(lost, 'edit')}. Someone else has since removed or added the same items.
          </p>
        )}
        {savedAt !== undefined && changes.length === 0 && (
          <p key={savedAt} class="toast" onAnimationEnd={() => setSavedAt(undefined)}>
            Saved. The change applies from the next request.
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
          close={(isSaved) => {
            setReviewing(false);
            setSavedAt(isSaved ? Date.now() : undefined);
          }}
        />
      )}
    </>
  );
}
