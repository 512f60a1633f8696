import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { CHOICES } from '../../lib/rules/policy-settings';
import { tenantPathProblem } from '../../lib/rules/tenants';
import { Field, submitting, textIn } from '../parts/fields';
import { Heading } from '../parts/listing';
import { Failure } from '../parts/states';
import type { Workspace } from '../workspace';

type Name = keyof typeof CHOICES;

const WORDS: { [N in Name]: { title: string; about: string; choices: Record<(typeof CHOICES)[N][number], string> } } = {
  unmatched: {
    title: 'A URL that no rule matches',
    about: 'The safest choice is to refuse such a URL, and to give each public URL a rule.',
    choices: { public: 'Is public', 'signed-in': 'Needs a signed-in caller', deny: 'Is refused to everyone' },
  },
  pathCase: {
    title: 'Letter case in a path',
    about: 'Behind a greedy route ({proxy+}), a back end such as Express treats /Admin as /admin.',
    choices: {
      both: 'Behind a greedy route, the path has to be allowed both as spelled and with case ignored',
      exact: 'Always counts',
      ignore: 'Never counts',
    },
  },
  allowEncoded: {
    title: 'Encoded characters that a path may hold',
    about: 'Back ends disagree on these characters, so every interpretation of such a path has to be allowed.',
    choices: { '%': 'Percent sign, %25', ';': 'Semicolon, %3B', '\\': 'Backslash, %5C', '/': 'Slash, %2F' },
  },
};

function TenantPaths({ workspace }: { workspace: Workspace }): VNode {
  const [saved, shown] = [workspace.saved, workspace.draft].map(
    ({ settings }) => settings.tenantPaths?.join(', ') ?? '',
  );
  const [error, setError] = useState<Error>();
  function submit(fields: FormData): void {
    const tenantPaths = textIn(fields, 'prefixes')
      .split(',')
      .flatMap((path) => path.trim() || []);
    const wrong = tenantPaths.find((path) => tenantPathProblem(path, tenantPaths));
    setError(wrong ? new Error(`${wrong} ${tenantPathProblem(wrong, tenantPaths)}.`) : undefined);
    if (!wrong) workspace.edit({ op: 'change-settings', tenantPaths });
  }
  return (
    <form key={shown} class="card padded stack tight" onSubmit={submitting(submit)}>
      <Field
        label="Where a path names its tenant"
        name="prefixes"
        class="code"
        placeholder="/orgs/{tenant}"
        defaultValue={shown}
        hint="Prefixes, separated by commas. A grant in a tenant counts only under these, on the paths of that tenant."
      />
      <Failure error={error} />
      <div class="buttons">
        {shown !== saved && <span class="tag unsaved">Unsaved</span>}
        <button type="submit">Set prefixes</button>
      </div>
    </form>
  );
}

export function Settings({ workspace }: { workspace: Workspace }): VNode {
  const { saved, draft } = workspace;
  function choose(name: Name, value: string): void {
    const listed = [...draft.settings.allowEncoded];
    const toggled = CHOICES.allowEncoded.filter((one) => listed.includes(one) !== (one === value));
    workspace.edit({ op: 'change-settings', [name]: name === 'allowEncoded' ? toggled : value });
  }
  return (
    <>
      <Heading
        title="Settings"
        about="These settings change what the rules mean. A change joins the draft, and is reviewed before it is saved."
      />
      {(Object.keys(WORDS) as Name[]).map((name) => (
        <div key={name} class="card padded">
          <fieldset class="field">
            <legend>
              {WORDS[name].title}{' '}
              {String(draft.settings[name]) !== String(saved.settings[name]) && (
                <span class="tag unsaved">Unsaved</span>
              )}
            </legend>
            <div class="choices">
              {Object.entries(WORDS[name].choices).map(([value, words]) => (
                <label key={value}>
                  <input
                    type={name === 'allowEncoded' ? 'checkbox' : 'radio'}
                    name={name}
                    checked={[draft.settings[name]].flat().some((chosen) => chosen === value)}
                    onChange={() => choose(name, value)}
                  />
                  {words}
                </label>
              ))}
            </div>
            <small>{WORDS[name].about}</small>
            {String(saved.inForce[name]) !== String(saved.settings[name]) && (
              <p class="notice">This deployment's environment overrides this setting with "{saved.inForce[name]}".</p>
            )}
          </fieldset>
        </div>
      ))}
      <TenantPaths workspace={workspace} />
    </>
  );
}
