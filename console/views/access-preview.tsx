import type { VNode } from 'preact';
import type { Example } from '../../lib/analysis/engine/examples';
import { describeAdministration, describeOpening, describeScope } from '../../lib/analysis/preview/describe';
import { openingOf } from '../../lib/analysis/preview/opening';
import type { AccessChange } from '../../lib/analysis/preview/preview';
import type { Plan } from '../../lib/manage/policy/plan-and-save';
import { Differences } from '../parts/differences';
import { FindingNote } from '../parts/findings';
import { Tags } from '../parts/listing';
import { counted } from '../parts/states';

/** More would push the warnings out of sight. */
const FIRST_CHANGES = 6;

function whoOn(side: 'gains' | 'loses', change: AccessChange): string[] {
  const opening = side === 'gains' && describeOpening(change);
  if (opening) return [opening];
  return change.briefly[side].startsWith('everyone') ? [change.briefly[side]] : change[side];
}

function Group({
  title,
  tone,
  changes,
}: {
  title: string;
  tone?: string;
  changes: (AccessChange & { example?: Example })[];
}): VNode | null {
  if (changes.length === 0) return null;
  return (
    <section class={tone} aria-label={title}>
      <h3>{title}</h3>
      {changes.map((change, index) => (
        <div key={index} class="access-change">
          <p>{describeScope(change)}</p>
          <dl>
            {(['gains', 'loses'] as const).flatMap((side) =>
              change[side].length === 0
                ? []
                : [
                    <dt key={side}>{side === 'gains' ? 'Gain access' : 'Lose access'}</dt>,
                    <dd key={`${side} who`} class={side}>
                      <Tags names={whoOn(side, change)} />
                    </dd>,
                  ],
            )}
            {change.example && (
              <>
                <dt>For example</dt>
                <dd>
                  <code>{`${change.example.method} ${change.example.path}`}</code>
                </dd>
              </>
            )}
          </dl>
        </div>
      ))}
    </section>
  );
}

function Warnings({ title, lines }: { title: string; lines: readonly string[] }): VNode | null {
  if (lines.length === 0) return null;
  return (
    <section class="notice danger" aria-label={title}>
      <h3>{title}</h3>
      <ul class="differences">
        {lines.map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
    </section>
  );
}

export function AccessPreview({
  plan: { differences, weakened, preview, tenantGrants, findings, losses, notes, omitted },
}: {
  plan: Plan & { omitted: number };
}): VNode {
  const { changes, unproved, openings, complete } = preview;
  const administration = describeAdministration(preview.administration);
  if (differences.length === 0) return <p>There is nothing to change: the policy is like this already.</p>;
  return (
    <div class="stack">
      <Warnings title="Gives up or weakens guarantees" lines={weakened} />
      <Warnings title="Changes who can manage rolegate" lines={administration} />
      <Warnings title="Changes where grants in a tenant count" lines={tenantGrants} />
      <section aria-label="Changes">
        <h3>{counted(differences.length, 'change')}</h3>
        <Differences differences={differences.slice(0, FIRST_CHANGES)} />
        {differences.length > FIRST_CHANGES && (
          <details>
            <summary>{(differences.length - FIRST_CHANGES).toLocaleString('en')} more</summary>
            <Differences differences={differences.slice(FIRST_CHANGES)} />
          </details>
        )}
      </section>
      {!complete && (
        <p class="notice danger">
          The preview stopped at its work limit. Access may change in more ways than it shows.
        </p>
      )}
      {omitted > 0 && (
        <p class="notice">
          This leaves out {counted(omitted, 'item')}. The rolegate CLI shows every item. In all, there are{' '}
          {counted(openings.public, 'opening')} to anyone, and {counted(openings.signedIn, 'opening')} to everyone who
          is signed in.
        </p>
      )}
      {notes.map((note) => (
        <p key={note} class="notice">
          {note}
        </p>
      ))}
      <Warnings title="Deletes your application's data" lines={losses} />
      <Group title="Becomes public" tone="notice danger" changes={changes.filter((change) => change.becomesPublic)} />
      <Group
        title="May become public"
        tone="notice danger"
        changes={unproved.filter((change) => change.becomesPublic)}
      />
      <Group
        title="Opens to everyone who is signed in"
        tone="notice danger"
        changes={changes.filter((change) => openingOf(change) === 'signedIn')}
      />
      <Group title="Who gains and loses access" changes={changes.filter((change) => !openingOf(change))} />
      <Group
        title="Could not be proved or ruled out"
        tone="notice"
        changes={unproved.filter((change) => !change.becomesPublic)}
      />
      {complete && changes.length + unproved.length + administration.length + tenantGrants.length === 0 && (
        <p>Nobody gains or loses access.</p>
      )}
      {findings.length > 0 && (
        <section class="notice stack tight" aria-label="New findings">
          <h3>Lint would then find</h3>
          {findings.map((finding) => (
            <FindingNote key={finding.subject + finding.message} finding={finding} named />
          ))}
        </section>
      )}
    </div>
  );
}
