import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Plan, Saved } from '../../lib/manage/policy/plan-and-save';
import type { Page } from '../../lib/store/db/paging';
import type { HistoryEntry } from '../../lib/store/history/entries';
import { type Call, call, hasCode } from '../api';
import { useLoad } from '../hooks';
import { FormDialog, type Why } from '../parts/dialog';
import { counted, Pending } from '../parts/states';
import type { Workspace } from '../workspace';
import { write } from '../write';
import { AccessPreview } from './access-preview';

function Conflict({ since }: { since: number }): VNode {
  const history = useLoad(() => call<Page<HistoryEntry>>('GET /manage/history'), since);
  return (
    <section class="notice">
      <h3>Someone else has changed the rules</h3>
      <p>Nothing of yours was saved, and nothing is lost. Since this page read the rules:</p>
      <Pending loaded={history}>
        {({ items }) => {
          const others = items.filter(({ action, revision }) => action !== 'user' && revision > since);
          return (
            <ul class="differences">
              {others.length === 0 && (
                <li>The rules were edited in plain SQL, which leaves no entry in the history.</li>
              )}
              {others.map(({ id, actor, summary }) => (
                <li key={id}>
                  <strong>{actor}:</strong> {summary}
                </li>
              ))}
            </ul>
          );
        }}
      </Pending>
    </section>
  );
}

interface Props {
  workspace: Workspace;
  title: string;
  /** The change, which is sent as a dry run first. */
  request: string;
  call: Call;
  /** Whether the change is the workspace's draft. If not, the draft outlives it. */
  isDraft?: boolean;
  close(isSaved?: boolean): void;
}

/** Shows who gains and loses access, and saves exactly what it has shown. */
export function Review({ workspace, title, request, call: { query, body }, isDraft, close }: Props): VNode {
  const { revision } = workspace.saved;
  const options = (dryRun: boolean, why?: Why): Call => ({ query: { ...query, ...why, revision, dryRun }, body });
  const plan = useLoad(() => call<Plan & { omitted: number }>(request, options(true)), revision);
  const [dropped, setDropped] = useState(0);
  const conflict = hasCode(plan.error, 'outdated-revision');
  const ready = !plan.busy && plan.value?.differences.length ? plan.value : undefined;
  const opens = [...(ready?.preview.changes ?? []), ...(ready?.preview.unproved ?? [])].some(
    (change) => change.becomesPublic,
  );

  async function submit(_: FormData, why: Why): Promise<void> {
    if (conflict) return setDropped(await workspace.rebase());
    try {
      const saved = await write<Saved>(request, options(false, why));
      await (isDraft ? workspace.finish() : workspace.rebase().catch(() => {}));
      if (saved?.unrestored.length)
        alert(`Not all of your application's data could be restored for:\n${saved.unrestored.join('\n')}`);
      close(true);
    } catch (error) {
      if (!hasCode(error, 'outdated-revision')) throw error;
      plan.reload();
    }
  }

  const confirm = conflict ? 'Review on top of their change' : ready && (opens ? 'Save and make public' : 'Save');
  return (
    <FormDialog
      title={title}
      confirm={confirm}
      danger={opens || !!ready?.weakened.length || !!ready?.preview.administration.gains.length}
      asksWhy
      submit={submit}
      close={() => close()}
    >
      {dropped > 0 && (
        <p class="notice">
          Left out: {counted(dropped, 'edit')}. Someone else has since removed or added the same items.
        </p>
      )}
      {conflict ? (
        <Conflict since={revision} />
      ) : (
        <Pending loaded={plan}>{(planned) => <AccessPreview plan={planned} />}</Pending>
      )}
    </FormDialog>
  );
}
