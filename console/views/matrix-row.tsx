import type { VNode } from 'preact';
import type { Finding } from '../../lib/analysis/finding';
import type { Edit } from '../../lib/manage/schemas';
import type { DraftRule } from '../../lib/rules/draft';
import { ruleTitle } from '../../lib/rules/rule';
import { Icon, IconButton } from '../parts/icon';
import { type Column, roleTitle } from '../role-columns';

export function FindingNote({ finding: { ruleId, subject, message, example } }: { finding: Finding }): VNode {
  return (
    <span class="finding">
      <Icon name="warning" />
      <span>
        {ruleId === undefined && <strong>{subject}: </strong>}
        {message}
        {example && ` For example: ${example.method} ${example.path}`}
      </span>
    </span>
  );
}

interface Props {
  rule: DraftRule;
  /** Undefined for a rule that is only in the draft. */
  saved: DraftRule | undefined;
  position: number;
  isLast: boolean;
  columns: readonly Column[];
  findings: readonly Finding[];
  edit(edit: Edit): void;
  open(): void;
}

export function MatrixRow({ rule, saved, position, isLast, columns, findings, edit, open }: Props): VNode {
  const { id } = rule;
  const title = ruleTitle(rule);
  const move = (by: number) => (button: HTMLElement) => {
    edit({ op: 'change-rule', id, position: position + by });
    // A row loses the focus when it is moved in the document.
    requestAnimationFrame(() => button.focus());
  };
  return (
    <tr>
      <th scope="row">
        <div class="rule">
          <span class="faint">{position}</span>
          <div>
            <code>{rule.pattern.split(/(?=\/)/).flatMap((part, index) => [<wbr key={index} />, part])}</code>
            {rule.methods.length > 0 && <span class="tag">{rule.methods.join(', ')}</span>}
            {(!saved || ruleTitle(saved) !== title) && <span class="tag unsaved">{saved ? 'Edited' : 'New'}</span>}
            {findings.map((finding) => (
              <FindingNote key={finding.message} finding={finding} />
            ))}
          </div>
        </div>
      </th>
      {columns.map(({ name, through }) => {
        const granted = rule.roles.includes(name);
        const source = granted ? undefined : through(rule.roles);
        const note = source === undefined ? undefined : `Admitted through ${roleTitle(source)}`;
        const changed = granted !== (saved?.roles.includes(name) ?? false);
        return (
          <td key={name} class={changed ? 'unsaved' : undefined}>
            <button
              type="button"
              class={`cell ${granted ? 'granted' : ''} ${note ? 'inherited' : ''}`}
              aria-label={`${roleTitle(name)} on ${title}`}
              aria-pressed={granted}
              title={note}
              onClick={() => edit({ op: 'change-rule', id, [granted ? 'revoke' : 'grant']: [name] })}
            >
              {(granted || note) && <Icon name={granted ? 'check' : 'inherited'} />}
            </button>
          </td>
        );
      })}
      <td class="actions">
        <IconButton name="up" label={`Move ${title} up`} inactive={position === 1} onClick={move(-1)} />
        <IconButton name="down" label={`Move ${title} down`} inactive={isLast} onClick={move(1)} />
        <IconButton name="edit" label={`Edit ${title}`} onClick={open} />
        <IconButton name="remove" label={`Delete ${title}`} onClick={() => edit({ op: 'remove-rule', id })} />
      </td>
    </tr>
  );
}

/** The arrow keys go from button to button, as in a spreadsheet. */
export function moveFocus(event: KeyboardEvent): void {
  const [down, across] =
    { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
  const row = (event.target as Element).closest('tr');
  if (!row || down === undefined || across === undefined) return;
  event.preventDefault();
  const column = [...row.querySelectorAll('button')].indexOf(event.target as HTMLButtonElement);
  row.parentElement?.children[row.sectionRowIndex + down]?.querySelectorAll('button')[column + across]?.focus();
}

export function Legend(): VNode {
  return (
    <p class="legend">
      <span class="cell granted">
        <Icon name="check" />
      </span>
      Granted
      <span class="cell inherited">
        <Icon name="inherited" />
      </span>
      Inherited
      <span class="cell unsaved" />
      Unsaved
    </p>
  );
}
