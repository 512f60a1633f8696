import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PageRequest } from '../../lib/store/db/paging';
import { setParams, useAddress } from '../address';

const LIMIT = 50;

export interface Listing {
  request: PageRequest;
  search(q: string): void;
  /** Turns to the page that holds this item. */
  show(index: number): void;
}

export function useListing(): Listing {
  const { q = '', offset = '' } = useAddress().params;
  return {
    request: { q: q.trim(), offset: /^\d{1,9}$/.test(offset) ? Number(offset) : 0, limit: LIMIT },
    search: (text) => setParams({ q: text, offset: undefined, at: undefined }),
    show: (index) => setParams({ offset: index - (index % LIMIT) || undefined, at: undefined }),
  };
}

export function Search({ listing, hint = 'Search' }: { listing: Listing; hint?: string }): VNode {
  return (
    <input
      type="search"
      aria-label="Search"
      placeholder={hint}
      maxLength={200}
      value={useAddress().params.q ?? ''}
      onInput={(event) => listing.search(event.currentTarget.value)}
    />
  );
}

/** The search and the filters. On a phone the filters are folded away, unless one is set. */
export function Toolbar(props: {
  listing: Listing;
  hint?: string;
  isFiltered: boolean;
  children: ComponentChildren;
}): VNode {
  const [isOpen, setOpen] = useState(props.isFiltered);
  return (
    <div class="toolbar">
      <Search listing={props.listing} hint={props.hint} />
      <button type="button" class="unfold" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        Filters{props.isFiltered && ' •'}
      </button>
      <div class="filters">{props.children}</div>
    </div>
  );
}

/** A choice that narrows a list, and is kept in the address under `name`. */
export function Filter(props: {
  name: string;
  label: string;
  all: string;
  options: readonly string[];
  titleOf?(value: string): string;
}): VNode {
  const { name, label, all, options, titleOf = String } = props;
  const value = useAddress().params[name] ?? '';
  return (
    <select
      aria-label={label}
      value={value}
      onChange={(event) => setParams({ [name]: event.currentTarget.value, offset: undefined, at: undefined })}
    >
      <option value="">{all}</option>
      {[...new Set([...options, ...(value ? [value] : [])])].map((option) => (
        <option key={option} value={option}>
          {titleOf(option)}
        </option>
      ))}
    </select>
  );
}

export function Heading(props: {
  title: string;
  about: ComponentChildren;
  listing?: Listing;
  children?: ComponentChildren;
}): VNode {
  const { title, about, listing, children } = props;
  return (
    <div class="heading">
      <div class="title">
        <h1>{title}</h1>
        <p>{about}</p>
      </div>
      {listing && <Search listing={listing} />}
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

/** On a narrow screen, each row becomes a card. */
export function Table({
  columns,
  kind = '',
  children,
}: {
  columns: readonly ComponentChildren[];
  kind?: string;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="card scroller">
      <table class={`list ${kind}`}>
        <thead>
          <tr>
            {columns.map((column, index) => (
              <th key={index} scope="col">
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

interface TagsProps {
  names: readonly string[];
  none?: string;
  /** Beyond this many, the rest are counted, and named on hovering. */
  most?: number;
  hrefOf?(name: string): string;
}

export function Tags({ names, none = 'None', most = Number.POSITIVE_INFINITY, hrefOf }: TagsProps): VNode {
  const rest = names.length > most + 1 ? names.slice(most) : [];
  return (
    <span class="tags">
      {names.length === 0 && <span class="faint">{none}</span>}
      {names.slice(0, names.length - rest.length).map((name) =>
        hrefOf ? (
          <a key={name} class="tag" href={hrefOf(name)}>
            {name}
          </a>
        ) : (
          <span key={name} class="tag">
            {name}
          </span>
        ),
      )}
      {rest.length > 0 && (
        <span class="tag" title={rest.join(', ')}>
          +{rest.length} more
        </span>
      )}
    </span>
  );
}

/** A part of a page, with a heading and its own buttons. */
export function Section({
  title,
  tools,
  children,
}: {
  title: string;
  tools?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="stack tight" aria-label={title}>
      <div class="row">
        <h2>{title}</h2>
        {tools}
      </div>
      {children}
    </section>
  );
}

export function Button({
  kind,
  onClick,
  label,
  children,
}: {
  kind?: string;
  onClick(): unknown;
  label?: string;
  children: ComponentChildren;
}): VNode {
  return (
    <button type="button" class={kind} aria-label={label} onClick={onClick}>
      {children}
    </button>
  );
}

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const Time = ({ at }: { at: string }): VNode => <time dateTime={at}>{TIME.format(new Date(at))}</time>;
