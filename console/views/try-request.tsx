import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation } from '../../lib/manage/explain';
import { METHODS } from '../../lib/rules/methods';
import { call } from '../api';
import { useAction } from '../hooks';
import { Field, submitting, textIn } from '../parts/fields';
import { Heading, Tags } from '../parts/listing';
import { Empty, Failure } from '../parts/states';
import { roleTitle } from '../role-columns';
import type { Workspace } from '../workspace';

const VERDICTS = { allow: 'Allowed', deny: 'Denied (403)', unauthenticated: 'Denied (401)' };

function Verdict({ explanation }: { explanation: Explanation }): VNode {
  const { outcome, reason, message, path, caller, rule, alsoMatched } = explanation;
  const rows = {
    'Path as matched': path && <code>{path}</code>,
    'Deciding rule': rule ? <code>{rule.title}</code> : <span class="faint">None</span>,
    'Needs one of': rule && <Tags names={rule.roles.map(roleTitle)} />,
    Caller: (
      <span>
        {caller
          ? `${caller.username}${caller.active ? '' : ', who is disabled or locked and so counts as anonymous'}`
          : 'Anonymous'}
      </span>
    ),
    Holds: <Tags names={caller?.roles ?? []} none="No roles" />,
    'Later matches': alsoMatched.length > 0 && <Tags names={alsoMatched.map(({ title }) => title)} />,
    Reason: <code>{reason}</code>,
  };
  return (
    <div class={`card verdict ${outcome}`}>
      <h2>{VERDICTS[outcome]}</h2>
      <p>{message}</p>
      <dl>
        {Object.entries(rows).flatMap(([term, value]) =>
          value ? [<dt key={term}>{term}</dt>, <dd key={`${term} is`}>{value}</dd>] : [],
        )}
      </dl>
    </div>
  );
}

export function TryRequest({ workspace }: { workspace: Workspace }): VNode {
  const action = useAction();
  const [explanation, setExplanation] = useState<Explanation>();
  async function check(fields: FormData): Promise<void> {
    setExplanation(undefined);
    const query = {
      method: textIn(fields, 'method'),
      path: textIn(fields, 'path').trim(),
      user: textIn(fields, 'user') || undefined,
    };
    setExplanation(await call<Explanation>('GET /manage/check', { query }));
  }
  return (
    <>
      <Heading title="Try a request" about="Asks the authorizer's own decision. Nothing is sent to your API." />
      {workspace.changes.length > 0 && <p class="notice">This uses the saved rules, without your unsaved changes.</p>}
      <form class="card request" onSubmit={submitting((fields) => action.run(() => check(fields)))}>
        <div class="field">
          <label for="method">Method</label>
          <select id="method" name="method">
            {METHODS.map((method) => (
              <option key={method}>{method}</option>
            ))}
          </select>
        </div>
        <Field label="Path" name="path" class="code" placeholder="/admin/hello" required />
        <Field label="User" name="user" placeholder="Anonymous" />
        <button type="submit" class="primary" aria-disabled={action.busy}>
          Check
        </button>
      </form>
      <Failure error={action.error} />
      <div role="status">
        {explanation && <Verdict explanation={explanation} />}
        {!explanation && !action.error && (
          <Empty title={action.busy ? 'Checking…' : 'Who can reach what?'}>
            Enter a path to see the outcome, and the rule that decides it.
          </Empty>
        )}
      </div>
    </>
  );
}
