import type { VNode } from 'preact';
import { ruleTitle } from '../../lib/rules/rule';
import { setParams, useAddress } from '../address';
import { Icon } from '../parts/icon';
import { ActionsHeader } from '../parts/listing';
import { RolePicker } from '../parts/role-picker';
import { type Column, roleTitle } from '../role-columns';
import { RuleActions, RuleName, type RuleRow } from './rule-list';

/** More would not fit beside a rule and its buttons. */
const MAX_COLUMNS = 7;
const isPhone = matchMedia('(width < 760px)').matches;

function Cell({ row: { rule, saved, edit }, column: { name, through } }: { row: RuleRow; column: Column }): VNode {
  const granted = rule.roles.includes(name);
  const source = granted ? undefined : through(rule.roles);
  const note = source === undefined ? undefined : `Allowed through ${roleTitle(source)}`;
  const changed = granted !== (saved?.roles.includes(name) ?? false);
  return (
    <td class={changed ? 'unsaved' : undefined} data-role={roleTitle(name)}>
      <button
        type="button"
        class={`cell ${granted ? 'granted' : ''} ${note ? 'inherited' : ''}`}
        aria-label={`${roleTitle(name)} on ${ruleTitle(rule)}`}
        aria-pressed={granted}
        title={note}
        onClick={() => edit({ op: 'change-rule', id: rule.id, [granted ? 'revoke' : 'grant']: [name] })}
      >
        {(granted || note) && <Icon name={granted ? 'check' : 'inherited'} />}
      </button>
    </td>
  );
}

/** `searched` is a role's name or a part of one. Its column is shown whatever is picked. */
export function Matrix({
  rows,
  columns,
  searched,
}: {
  rows: readonly RuleRow[];
  columns: readonly Column[];
  searched: string;
}): VNode {
  const { compare } = useAddress().params;
  const names = columns.map(({ name }) => name);
  const picked =
    compare?.split(',').filter((name) => names.includes(name)) ??
    names.slice(0, names.length > MAX_COLUMNS ? 3 : undefined);
  const sought = searched.trim()
    ? names.filter((name) => name.toLowerCase().includes(searched.trim().toLowerCase()))
    : [];
  const wanted = [...new Set([...sought, ...picked])].slice(0, MAX_COLUMNS);
  const shown = columns.filter(({ name }) => wanted.includes(name));
  return (
    <>
      {names.length > MAX_COLUMNS && (
        <details class="card picker" open={!isPhone}>
          <summary>Roles to compare</summary>
          <RolePicker
            label={`${MAX_COLUMNS} at most`}
            name="compare"
            all={names}
            chosen={picked}
            most={MAX_COLUMNS}
            onChange={(chosen) => setParams({ compare: chosen.join() || ',' })}
          />
        </details>
      )}
      <div class="card scroller">
        <table class="list matrix" onKeyDown={moveFocus}>
          <thead>
            <tr>
              <th scope="col">Rule</th>
              {shown.map(({ name, label }) => (
                <th key={name} scope="col" title={name}>
                  {roleTitle(name)
                    .split(/(?<=_)/)
                    .flatMap((part, index) => [<wbr key={index} />, part])}
                  {label && <small>{label}</small>}
                </th>
              ))}
              <ActionsHeader />
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr key={row.rule.id} class={row.isMarked ? 'marked' : undefined}>
                <RuleName row={row} explained />
                {shown.map((column) => (
                  <Cell key={column.name} row={row} column={column} />
                ))}
                <RuleActions row={row} />
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <Legend />
    </>
  );
}

/** The arrow keys go from button to button, as in a spreadsheet. */
function moveFocus(event: KeyboardEvent): void {
  const [down, across] =
    { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
  const row = (event.target as Element).closest('tr');
  if (!row || down === undefined || across === undefined) return;
  event.preventDefault();
  const column = [...row.querySelectorAll('button')].indexOf(event.target as HTMLButtonElement);
  row.parentElement?.children[row.sectionRowIndex + down]?.querySelectorAll('button')[column + across]?.focus();
}

function Legend(): VNode {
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
