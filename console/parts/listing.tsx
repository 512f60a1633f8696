import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PageRequest } from '../../lib/store/paging';

const LIMIT = 50;

export interface Listing {
  request: PageRequest;
  search(q: string): void;
  /** Turns to the page that holds this item. */
  show(index: number): void;
}

export function useListing(): Listing {
  const [request, setRequest] = useState({ q: '', offset: 0, limit: LIMIT });
  return {
    request,
    search: (q) => setRequest({ q, offset: 0, limit: LIMIT }),
    show: (index) => setRequest((last) => ({ ...last, offset: index - (index % LIMIT) })),
  };
}

export function Heading(props: {
  title: string;
  about: string;
  listing?: Listing;
  children?: ComponentChildren;
}): VNode {
  const { title, about, listing, children } = props;
  return (
    <div class="heading">
      <div>
        <h1>{title}</h1>
        <p>{about}</p>
      </div>
      {listing && (
        <input
          type="search"
          aria-label="Search"
          placeholder="Search"
          maxLength={200}
          value={listing.request.q}
          onInput={(event) => listing.search(event.currentTarget.value)}
        />
      )}
      {children}
    </div>
  );
}

export function Pager({ listing, total }: { listing: Listing; total: number }): VNode | null {
  const { offset, limit } = listing.request;
  if (total <= limit && offset === 0) return null;
  const turn = (text: string, to: number): VNode => (
    <button type="button" disabled={to < 0 || to >= total} onClick={() => listing.show(to)}>
      {text}
    </button>
  );
  const figure = (number: number): string => Math.min(number, total).toLocaleString('en');
  return (
    <div class="pager">
      <span role="status">{`${figure(offset + 1)}–${figure(offset + limit)} of ${figure(total)}`}</span>
      {turn('Previous', offset - limit)}
      {turn('Next', offset + limit)}
    </div>
  );
}

export function ActionsHeader(): VNode {
  return (
    <th scope="col">
      <span class="unseen">Actions</span>
    </th>
  );
}

/** A wide table scrolls by itself, and leaves the page as wide as the screen. */
export function Table({ columns, children }: { columns: readonly string[]; children: ComponentChildren }): VNode {
  return (
    <div class="card scroller">
      <table class="list">
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
            <ActionsHeader />
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function Tags({ names, none = 'None' }: { names: readonly string[]; none?: string }): VNode {
  return (
    <span class="tags">
      {names.length === 0 && <span class="faint">{none}</span>}
      {names.map((name) => (
        <span key={name} class="tag">
          {name}
        </span>
      ))}
    </span>
  );
}
