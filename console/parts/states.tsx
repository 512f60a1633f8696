import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { linkTo } from '../address';
import { ApiError } from '../api';
import type { Loaded } from '../hooks';

export function Failure({ error, retry }: { error: Error | undefined; retry?(): void }): VNode | null {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // A dialog's foot is always in view.
    if (!box.current?.closest('.foot')) box.current?.scrollIntoView({ block: 'nearest' });
  }, [error]);
  if (!error) return null;
  const { example, role } = error instanceof ApiError ? error.facts : {};
  return (
    <div ref={box} class="notice danger row" role="alert">
      <div class="stack tight">
        <span>{error.message}</span>
        {example && (
          <span>
            For example: <code>{`${example.method} ${example.path}`}</code>
          </span>
        )}
        {role && <a href={linkTo('users', { role })}>List the users who have {role}</a>}
      </div>
      {retry && !example && !role && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** Shows what was loaded, or that it is loading, or why it could not be. */
export function Pending<T>({ loaded, children }: { loaded: Loaded<T>; children(value: T): ComponentChildren }): VNode {
  if (loaded.error) return <Failure error={loaded.error} retry={loaded.reload} />;
  if (loaded.value !== undefined) return <div aria-busy={loaded.busy}>{children(loaded.value)}</div>;
  return (
    <p class="empty loading" role="status">
      Loading…
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="card empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
