import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Difference } from '../../lib/manage/diff';
import type { ListedEntry } from '../../lib/manage/history';
import type { Page } from '../../lib/store/db/paging';
import { call } from '../api';
import { useLoad } from '../hooks';
import { Differences } from '../parts/differences';
import { Heading, Pager, Time, useListing } from '../parts/listing';
import { Empty, Pending } from '../parts/states';
import type { Workspace } from '../workspace';
import { Review } from './review';

const ACTIONS = { edit: 'Edit', apply: 'Rules file', rollback: 'Rollback', user: 'User' };

function AllChanges({ id }: { id: number }): VNode {
  const entry = useLoad(() => call<{ differences: Difference[] }>(`GET /manage/history/${id}`), id);
  return <Pending loaded={entry}>{({ differences }) => <Differences differences={differences} />}</Pending>;
}

function Entry({ entry, restore }: { entry: ListedEntry; restore(before: boolean): void }): VNode {
  const { id, at, actor, via, action, summary, reason, found } = entry;
  const [open, setOpen] = useState(false);
  return (
    <li>
      <div>
        <p>
          <strong>{actor}</strong> <span class="tag">{ACTIONS[action]}</span>{' '}
          <span class="faint">
            Entry {id} · <Time at={at} /> · {via.toUpperCase()}
          </span>
        </p>
        {open ? <AllChanges id={id} /> : <p class="summary">{summary}</p>}
        {!open && found && <p class="summary">Found: {found.join('\n')}</p>}
        {reason && (
          <p class="summary">
            <span class="faint">Reason:</span> {reason}
          </p>
        )}
      </div>
      <div class="buttons">
        {!open && /\nand \d+ more$|…/.test(summary) && (
          <button type="button" class="quiet" onClick={() => setOpen(true)}>
            Show all
          </button>
        )}
        {action !== 'user' && (
          <>
            <button type="button" class="quiet" onClick={() => restore(false)}>
              Restore to after entry {id}
            </button>
            <button type="button" onClick={() => restore(true)}>
              Roll back to before entry {id}
            </button>
          </>
        )}
      </div>
    </li>
  );
}

export function History({ workspace }: { workspace: Workspace }): VNode {
  const listing = useListing();
  const { request } = listing;
  const history = useLoad(
    () => call<Page<ListedEntry>>('GET /manage/history', { query: { ...request } }),
    [request, workspace.saved.revision],
  );
  const [restoring, setRestoring] = useState<{ id: number; before: boolean }>();
  return (
    <>
      <Heading
        title="History"
        about="Restore keeps an entry's change, and Roll back undoes it. Both undo every later change to the policy."
        listing={listing}
      />
      <Pending loaded={history}>
        {({ items, total }) => (
          <>
            {items.length === 0 && (
              <Empty title="No changes found">Edits in plain SQL take effect, but leave no entry here.</Empty>
            )}
            {items.length > 0 && (
              <ol class="card history">
                {items.map((entry) => (
                  <Entry key={entry.id} entry={entry} restore={(before) => setRestoring({ id: entry.id, before })} />
                ))}
              </ol>
            )}
            <Pager listing={listing} total={total} />
          </>
        )}
      </Pending>
      {restoring && (
        <Review
          workspace={workspace}
          title={
            restoring.before ? `Roll back to before entry ${restoring.id}` : `Restore to after entry ${restoring.id}`
          }
          request={`POST /manage/history/${restoring.id}/rollback`}
          call={{ query: { before: restoring.before } }}
          close={() => setRestoring(undefined)}
        />
      )}
    </>
  );
}
