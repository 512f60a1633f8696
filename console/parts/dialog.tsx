import type { ComponentChildren, RefObject, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { useAction, useWindowEvent } from '../hooks';
import { Field, submitting, textIn } from './fields';
import { isSecondClick } from './icon';
import { isShortcut, Shortcut } from './shortcut';
import { Failure } from './states';

/** The browser's own modal, which keeps the focus inside and gives it back afterwards. It is open for as long as it is drawn. */
export function useModal(): RefObject<HTMLDialogElement | null> {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    // A browser closes a dialog at the second Escape, whatever the page says.
    element?.addEventListener('close', () => element.isConnected && element.showModal());
    element?.addEventListener('cancel', (event) => event.preventDefault());
    element?.showModal();
    return () => element?.close();
  }, []);
  return dialog;
}

/** The part of a write's query that goes into its history entry. */
export type Why = { reason: string | undefined };

interface Props {
  title: string;
  /** The main button's text. Without it there is none. */
  confirm?: string;
  danger?: boolean;
  /** The other button's text. */
  leave?: string;
  /** Shown beside the buttons, where it is always in view. */
  notice?: ComponentChildren;
  /** Whether it saves a change that the history records, and so asks why. */
  asksWhy?: boolean;
  submit(fields: FormData, why: Why): Promise<unknown>;
  close(): void;
  children: ComponentChildren;
}

export function FormDialog({
  title,
  confirm,
  danger,
  leave = 'Cancel',
  notice,
  asksWhy,
  submit,
  close,
  children,
}: Props): VNode {
  const action = useAction();
  const id = useId();
  const dialog = useModal();
  const hasTyped = useRef(false);
  const leaveButton = useRef<HTMLButtonElement>(null);
  // In a dialog with no other field, a stray Enter must not confirm.
  useLayoutEffect(() => {
    if (document.activeElement?.getAttribute('name') === 'reason') leaveButton.current?.focus();
  }, []);
  const whyIn = (fields: FormData): Why => ({ reason: textIn(fields, 'reason').trim() || undefined });
  /** Nothing closes the dialog while its write is running, since its outcome would be lost. */
  const mayClose = (): boolean =>
    !action.busy && (!hasTyped.current || !confirm || window.confirm('Discard what you have entered?'));
  useWindowEvent('beforeunload', (event) => (action.busy || (hasTyped.current && confirm)) && event.preventDefault());
  useWindowEvent('beforeaddresschange', (event) => mayClose() || event.preventDefault());
  function submitByKey(event: KeyboardEvent): void {
    if (!isShortcut(event, 'enter')) return;
    event.preventDefault();
    if (!event.repeat) dialog.current?.querySelector('form')?.requestSubmit();
  }
  return (
    <dialog ref={dialog} aria-labelledby={id} onCancel={() => mayClose() && close()} onKeyDown={submitByKey}>
      <form
        onInput={() => {
          hasTyped.current = true;
        }}
        onSubmit={submitting((fields) => confirm && action.run(() => submit(fields, whyIn(fields))))}
      >
        <h2 id={id}>{title}</h2>
        <div class="body">{children}</div>
        <div class="foot">
          {notice}
          {asksWhy && confirm && (
            <Field label="Reason" name="reason" maxLength={500} placeholder="Optional. It goes into the history." />
          )}
          <Failure error={action.error} />
          <div class="buttons">
            <span class="faint" role="status">
              {action.busy && 'Waiting for the server…'}
            </span>
            <button ref={leaveButton} type="button" aria-disabled={action.busy} onClick={() => action.busy || close()}>
              {leave}
            </button>
            {confirm && (
              <button
                type="submit"
                class={danger ? 'primary danger' : 'primary'}
                aria-disabled={action.busy}
                onClick={(event) => isSecondClick(event) && event.preventDefault()}
                aria-keyshortcuts="Control+Enter Meta+Enter"
              >
                {confirm}
                <Shortcut name="↵" />
              </button>
            )}
          </div>
        </div>
      </form>
    </dialog>
  );
}
