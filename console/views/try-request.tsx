import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { describeCaller, describeGroups } from '../../lib/manage/inspect/describe-caller';
import type { Explanation } from '../../lib/manage/inspect/explain';
import { METHODS } from '../../lib/rules/methods';
import { linkTo, setParams, useAddress } from '../address';
import { call } from '../api';
import { useLoad } from '../hooks';
import { Field, Select, submitting, textIn, UserField } from '../parts/fields';
import { Heading, Tags } from '../parts/listing';
import { Empty, Failure } from '../parts/states';
import { Doubts, verdictOf } from '../parts/verdict';
import { requestIn } from '../pasted-request';
import { inPickerOrder, roleTitle } from '../role-columns';
import type { Workspace } from '../workspace';

function Verdict(props: { explanation: Explanation; isOfDraft: boolean; isForeign: boolean }): VNode {
  const { explanation, isOfDraft, isForeign } = props;
  const { outcome, reason, message, note, path, caller, tenant, tenantRoles, rule, guarantee, readAs, alsoMatched } =
    explanation;
  const rows = {
    'Path as matched': path && <code>{path}</code>,
    'Deciding rule': rule ? (
      <a href={linkTo('access', { at: rule.id })}>
        <code>{rule.title}</code>
        {Number(rule.id) >= 0 && ` (id ${rule.id})`}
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
    Tenant: tenant,
    'Holds in this tenant': tenantRoles && <Tags names={tenantRoles} none="No more roles" />,
    'Later matches': alsoMatched.length > 0 && <Tags names={alsoMatched.map(({ title }) => title)} />,
    Reason: <code>{reason}</code>,
  };
  const answer = (
    <>
      <p>{message}</p>
      <dl>
        {Object.entries(rows).flatMap(([term, value]) =>
          value ? [<dt key={term}>{term}</dt>, <dd key={`${term} is`}>{value}</dd>] : [],
        )}
      </dl>
    </>
  );
  return (
    <div class={`card verdict ${note || explanation.withoutPrefix || isForeign ? 'doubtful' : outcome}`}>
      <Doubts
        explanation={explanation}
        isForeign={isForeign}
        retry={(path) => setParams({ path, foreign: undefined })}
      />
      <h2>
        {verdictOf(explanation)} {isOfDraft && <span class="tag unsaved">With your draft</span>}
      </h2>
      {note ? (
        <>
          <p>{note}</p>
          <details>
            <summary>If you have moved it, and a route of your own has this path</summary>
            {answer}
          </details>
        </>
      ) : (
        answer
      )}
    </div>
  );
}

export function TryRequest({ workspace }: { workspace: Workspace }): VNode {
  const { method = 'GET', path, user, role, subject, groups, group, tenant, saved, foreign } = useAddress().params;
  const query = { method, path, user, role, subject, groups, group, tenant };
  const hasDraft = workspace.changes.length > 0;
  const edits = hasDraft && !saved ? workspace.edits : undefined;
  const roles = (edits ? workspace.draft : workspace.saved).roles.map(({ name }) => name);
  // Not in the address, which goes into the browser's history.
  const [token, setToken] = useState('');
  async function ask(): Promise<Explanation> {
    if (user && role && !token)
      throw new Error('Choose a user or a role, and not both. A user is judged by their own roles.');
    return call('POST /manage/check', { body: { ...(token ? { method, path, token } : query), edits } });
  }
  const checked = useLoad(async () => (path ? ask() : null), [query, token, edits, workspace.saved.revision]);
  const explanation = checked.busy ? undefined : checked.value;
  function check(fields: FormData): void {
    const typed = Object.fromEntries(Object.keys(query).map((name) => [name, textIn(fields, name).trim()]));
    const pasted = requestIn(typed.path ?? '', workspace.saved.environment.pathPrefix);
    const next = { ...typed, method: pasted?.method ?? typed.method, path: pasted?.path ?? typed.path };
    setToken(textIn(fields, 'token').trim());
    if (linkTo('try', next) === linkTo('try', query)) checked.reload();
    setParams({ ...next, foreign: pasted?.isForeign || (foreign && next.path === path) ? 'yes' : undefined });
  }
  return (
    <>
      <Heading title="Try a request" about="Shows what the authorizer would decide. Nothing is sent to your API." />
      <form key={linkTo('try', query)} class="card request" onSubmit={submitting(check)}>
        <Select label="Method" name="method" options={[...new Set([...METHODS, method])]} chosen={method} />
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
          <summary>As a subject of your identity provider</summary>
          <div class="pair">
            <Field label="Subject" name="subject" placeholder="SUB, or NAME:SUB" defaultValue={subject} />
            <Field label="Groups" name="groups" placeholder="staff,admins" defaultValue={groups} />
          </div>
          <Field
            label="Tenant"
            name="tenant"
            hint="What the token's tenant claim names, if the provider has one."
            defaultValue={tenant}
          />
          <Field
            label="A group with commas in its name"
            name="group"
            placeholder="CN=Admins,OU=Groups,DC=corp"
            defaultValue={group}
          />
        </details>
        <details open={!!token}>
          <summary>With a real token, key or cookie</summary>
          <Field
            label="Token"
            name="token"
            class="code"
            defaultValue={token}
            hint="Used instead of a user or a subject. The token is not stored or logged."
          />
        </details>
      </form>
      <Failure error={checked.error} />
      <div role="status">
        {explanation && <Verdict explanation={explanation} isOfDraft={!!edits} isForeign={!!foreign} />}
        {!explanation && !checked.error && (
          <Empty title={path ? 'Checking…' : 'Who can reach what?'}>
            Enter a path to see the outcome, and the rule that decides it.
          </Empty>
        )}
      </div>
    </>
  );
}
