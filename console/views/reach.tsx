import type { VNode } from 'preact';
import type { Reached } from '../../lib/analysis/preview/reach';
import type { ReachReport } from '../../lib/manage/inspect/explain';
import { METHODS } from '../../lib/rules/methods';
import { linkTo } from '../address';
import { call } from '../api';
import { useLoad } from '../hooks';
import { Pager, Search, Section, useListing } from '../parts/listing';
import { counted, Empty, Pending } from '../parts/states';

const SHOWN_EXCEPTIONS = 5;

/** All that an item shows. */
const textOf = ({ rule, tenant, methods, cutBy, limitedBy, coveredIgnoringCase }: Reached): string =>
  [
    rule?.title ?? 'URLs that no rule matches',
    tenant,
    methods,
    ...cutBy.map(({ admits, title }) => (admits ? '' : title)),
    ...limitedBy,
    coveredIgnoringCase,
  ].join('\n');

function Item({
  item: { rule, tenant, methods, asOwner, cutBy, limitedBy, coveredIgnoringCase, example },
}: {
  item: Reached;
}): VNode {
  const closed = cutBy.filter(({ admits }) => !admits);
  const links = closed.map(({ id, title }) => (
    <a key={id} href={linkTo('access', { at: id })}>
      <code>{title}</code>
    </a>
  ));

  return (
    <li>
      <div>
        {rule ? (
          <a href={linkTo('access', { at: rule.id })}>
            <code>{rule.title.replace(/^[A-Z,]+ /, '')}</code>
          </a>
        ) : (
          <strong>URLs that no rule matches</strong>
        )}
        {methods.length < METHODS.length && <span class="tag">{methods.join(', ')}</span>}
        {tenant && <span class="tag">Only in {tenant}</span>}
        {asOwner && <span class="tag">Only as the owner</span>}
        {!example && <span class="tag unsaved">Unproved</span>}
      </div>
      {closed.length > SHOWN_EXCEPTIONS ? (
        <details class="except">
          <summary>Except {counted(closed.length, 'earlier rule')}</summary>
          {links}
        </details>
      ) : (
        closed.length > 0 && <div class="except">Except {links}</div>
      )}
      {limitedBy.length > 0 && <div class="except">Except where the guarantee on {limitedBy.join(', ')} refuses</div>}
      {coveredIgnoringCase && (
        <div class="except">Not behind a greedy route, where {coveredIgnoringCase} decides too, with case ignored</div>
      )}
    </li>
  );
}

/** All that a user or a role reaches under the saved rules. `version` changes when that may have. */
export function Reach({ query, version }: { query: Record<string, string>; version: unknown }): VNode {
  const report = useLoad(
    () => call<ReachReport & { omitted: number }>('GET /manage/reach', { query }),
    [query, version],
  );
  const listing = useListing();
  const { q, offset, limit } = listing.request;
  return (
    <Section title="Reach" tools={<Search listing={listing} hint="Search the reach" />}>
      <Pending loaded={report}>
        {({ caller, reached, complete, omitted }) => {
          const found = reached.filter((item) => textOf(item).toLowerCase().includes(q.toLowerCase()));
          return (
            <>
              {caller?.active === false && (
                <p class="notice">This user is locked or disabled, and reaches only what an anonymous caller can.</p>
              )}
              {(!complete || omitted > 0) && (
                <p class="notice">This list is incomplete. "rolegate reach" may show more.</p>
              )}
              {found.length === 0 ? (
                <Empty title={q ? 'Nothing matches this search' : 'Reaches nothing'} />
              ) : (
                <ul class="card reach">
                  {found.slice(offset, offset + limit).map((item) => (
                    <Item key={`${item.rule?.id} ${item.tenant}`} item={item} />
                  ))}
                </ul>
              )}
              <Pager listing={listing} total={found.length} />
            </>
          );
        }}
      </Pending>
    </Section>
  );
}
