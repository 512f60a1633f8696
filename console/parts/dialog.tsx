import type { ComponentChildren, RefObject, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { useAction } from '../hooks';
import { submitting } from './fields';
import { isShortcut, Shortcut } from './shortcut';
import { Failure } from './states';

/** The browser's own modal, which keeps the focus inside and gives it back afterwards. */
export function useModal(): RefObject<HTMLDialogElement | null> {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return dialog;
}

interface Props {
  title: string;
  /** The main button's text. Without it there is none. */
  confirm?: string;
  danger?: boolean;
  /** The other button's text. */
  leave?: string;
  /** Shown beside the buttons, where it is always in view. */
  notice?: ComponentChildren;
  submit(fields: FormData): Promise<unknown>;
  close(): void;
  children: ComponentChildren;
}

export function FormDialog({
  title,
  confirm,
  danger,
  leave = 'Cancel',
  notice,
  submit,
  close,
  children,
}: Props): VNode {
  const action = useAction();
  const id = useId();
  const dialog = useModal();
  function submitByKey(event: KeyboardEvent): void {
    if (!isShortcut(event, 'enter')) return;
    event.preventDefault();
    if (!event.repeat) dialog.current?.querySelector('form')?.requestSubmit();
  }
  return (
    <dialog ref={dialog} aria-labelledby={id} onCancel={close} onKeyDown={submitByKey}>
      <form onSubmit={submitting((fields) => confirm && action.run(() => submit(fields)))}>
        <h2 id={id}>{title}</h2>
        <div class="body">{children}</div>
        <div class="foot">
          {notice}
          <Failure error={action.error} />
          <div class="buttons">
            <button type="button" onClick={close}>
              {leave}
            </button>
            {confirm && (
              <button
                type="submit"
                class={danger ? 'primary danger' : 'primary'}
                aria-disabled={action.busy}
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
