import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { describeCaller, describeGroups } from '../../lib/manage/inspect/describe-caller';
import type { Explanation } from '../../lib/manage/inspect/explain';
import { METHODS } from '../../lib/rules/methods';
import { linkTo, setParams, useAddress } from '../address';
import { call } from '../api';
import { pathIn } from '../find-rules';
import { useLoad } from '../hooks';
import { Field, Select, submitting, textIn, UserField } from '../parts/fields';
import { Button, Heading, Tags } from '../parts/listing';
import { Empty, Failure } from '../parts/states';
import { inPickerOrder, roleTitle } from '../role-columns';
import type { Workspace } from '../workspace';

const VERDICTS = { allow: 'Allowed', deny: 'Denied (403)', unauthenticated: 'Denied (401)' };

function Verdict({ explanation, isOfDraft }: { explanation: Explanation; isOfDraft: boolean }): VNode {
  const other = explanation.withoutPrefix;
  const { outcome, reason, message, note, path, caller, rule, guarantee, readAs, alsoMatched } = explanation;
  const rows = {
    'Path as matched': path && <code>{path}</code>,
    'Deciding rule': rule ? (
      <a href={linkTo('access', { at: rule.id })}>
        <code>{rule.title}</code>
      </a>
    ) : (
      <span class="faint">None</span>
    ),
    'Needs one of': rule && <Tags names={rule.roles.map(roleTitle)} />,
    Guarantee: guarantee && (
      <a href={linkTo('guarantees')}>
        <code>{guarantee}</code>
      </a>
    ),
    Refused: readAs,
    Caller: caller?.username ? (
      <a href={linkTo('users', { q: caller.username })}>{describeCaller(caller)}</a>
    ) : (
      describeCaller(caller)
    ),
    Fault: caller?.fault && <code>{caller.fault.code}</code>,
    Groups: caller?.groups && <Tags names={describeGroups(caller)} />,
    'About the groups': caller?.groupsNote,
    Holds: <Tags names={caller?.roles ?? []} none="No roles" hrefOf={(role) => linkTo('roles', { role })} />,
    'Later matches': alsoMatched.length > 0 && <Tags names={alsoMatched.map(({ title }) => title)} />,
    Reason: <code>{reason}</code>,
  };
  return (
    <div class={`card verdict ${other ? 'doubtful' : outcome}`}>
      {note && <p class="notice">{note} What follows holds for any other route of that name.</p>}
      {other && (
        <p class="notice row">
          <span>
            If <code>{other.prefix}</code> is a stage or base path, the rules see <code>{other.path}</code>. The answer
            is then <strong>{VERDICTS[other.outcome]}</strong>, by <code>{other.rule}</code>.
          </span>
          <Button onClick={() => setParams({ path: other.path })}>Drop {other.prefix}</Button>
        </p>
      )}
      <h2>
        {other ? `As typed: ${VERDICTS[outcome]}` : VERDICTS[outcome]}{' '}
        {isOfDraft && <span class="tag unsaved">With your draft</span>}
      </h2>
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
  const { method = 'GET', path, user, role, subject, groups, saved } = useAddress().params;
  const query = { method, path, user, role, subject, groups };
  const hasDraft = workspace.changes.length > 0;
  const edits = hasDraft && !saved ? workspace.edits : undefined;
  const roles = (edits ? workspace.draft : workspace.saved).roles.map(({ name }) => name);
  // Not in the address, which goes into the browser's history.
  const [token, setToken] = useState('');
  const ask = (): Promise<Explanation> =>
    call('POST /manage/check', { body: { ...(token ? { method, path, token } : query), edits } });
  const checked = useLoad(async () => (path ? ask() : null), [query, token, edits, workspace.saved.revision]);
  const explanation = checked.busy ? undefined : checked.value;
  function check(fields: FormData): void {
    const typed = Object.fromEntries(Object.keys(query).map((name) => [name, textIn(fields, name).trim()]));
    const next = { ...typed, path: pathIn(typed.path ?? '') ?? typed.path };
    setToken(textIn(fields, 'token').trim());
    if (linkTo('try', next) === linkTo('try', query)) checked.reload();
    else setParams(next);
  }
  return (
    <>
      <Heading title="Try a request" about="Asks the authorizer's own decision. Nothing is sent to your API." />
      <form key={linkTo('try', query)} class="card request" onSubmit={submitting(check)}>
        <Select label="Method" name="method" options={METHODS} chosen={method} />
        <Field label="Path" name="path" class="code" placeholder="/admin/hello" defaultValue={path} required />
        <UserField label="User" name="user" placeholder="Anonymous" defaultValue={user} />
        <Select label="Or a role" name="role" options={inPickerOrder(roles)} chosen={role} none="None" />
        <button type="submit" class="primary">
          Check
        </button>
        {hasDraft && (
          <label class="filter">
            <input type="checkbox" checked={!saved} onChange={() => setParams({ saved: saved ? undefined : 'yes' })} />
            With my unsaved changes
          </label>
        )}
        <details open={!!subject}>
          <summary>As a subject of the outside provider</summary>
          <div class="pair">
            <Field label="Subject" name="subject" defaultValue={subject} />
            <Field label="Groups" name="groups" placeholder="staff,admins" defaultValue={groups} />
          </div>
        </details>
        <details open={!!token}>
          <summary>With a real token or key</summary>
          <Field
            label="Token"
            name="token"
            class="code"
            defaultValue={token}
            hint="In place of a user or a subject. It is kept nowhere."
          />
        </details>
      </form>
      <Failure error={checked.error} />
      <div role="status">
        {explanation && <Verdict explanation={explanation} isOfDraft={!!edits} />}
        {!explanation && !checked.error && (
          <Empty title={path ? 'Checking…' : 'Who can reach what?'}>
            Enter a path to see the outcome, and the rule that decides it.
          </Empty>
        )}
      </div>
    </>
  );
}
