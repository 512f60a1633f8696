import type { VNode } from 'preact';
import type { Finding } from '../../lib/analysis/lint/finding';
import type { Edit } from '../../lib/manage/input-schemas';
import type { DraftRule } from '../../lib/rules/draft';
import { METHODS, type Method } from '../../lib/rules/methods';
import { ruleTitle } from '../../lib/rules/rule';
import { setParams } from '../address';
import { FindingNote } from '../parts/findings';
import { IconButton } from '../parts/icon';
import { Button, Table, Tags } from '../parts/listing';
import { roleTitle } from '../role-columns';

/** A rule as the list and the matrix show it. */
export interface RuleRow {
  rule: DraftRule;
  /** Undefined for a rule that is only in the draft. */
  saved: DraftRule | undefined;
  position: number;
  /** The rules just before and after it in the draft. */
  previous: DraftRule | undefined;
  next: DraftRule | undefined;
  isMarked: boolean;
  findings: readonly Finding[];
  /** If it matches the path that is searched for: the methods that it decides. */
  decides: readonly Method[] | undefined;
  /** The rule for which a new place is being chosen. */
  moved: DraftRule | undefined;
  edit(edit: Edit): void;
}

function Decides({ methods }: { methods: readonly Method[] }): VNode {
  if (methods.length === 0) return <span class="tag">Also matches</span>;
  return <span class="tag decides">Decides{methods.length < METHODS.length && ` ${methods.join(', ')}`}</span>;
}

export function RuleName({ row, explained }: { row: RuleRow; explained: boolean }): VNode {
  const { rule, saved, position, findings, decides } = row;
  const isEdited = saved && (ruleTitle(saved) !== ruleTitle(rule) || String(saved.roles) !== String(rule.roles));
  return (
    <th scope="row">
      <div class="rule">
        <span class="faint">{position}</span>
        <div>
          <code>{rule.pattern.split(/(?=\/)/).flatMap((part, index) => [<wbr key={index} />, part])}</code>
          {rule.methods.length > 0 && <span class="tag">{rule.methods.join(', ')}</span>}
          {saved && <span class="rule-id">id {rule.id}</span>}
          {(!saved || isEdited) && <span class="tag unsaved">{saved ? 'Edited' : 'New'}</span>}
          {decides && <Decides methods={decides} />}
          {findings.map((finding) =>
            explained ? (
              <FindingNote key={finding.message} finding={finding} />
            ) : (
              <span key={finding.message} class="tag unsaved" title={finding.message}>
                {finding.code.replaceAll('-', ' ')}
              </span>
            ),
          )}
        </div>
      </div>
    </th>
  );
}

export function RuleActions({ row: { rule, previous, next, moved, edit } }: { row: RuleRow }): VNode {
  const { id } = rule;
  const title = ruleTitle(rule);
  if (moved) {
    return (
      <td class="actions">
        {moved !== rule && (
          <Button
            kind="small"
            label={`Put before ${title}`}
            onClick={() => edit({ op: 'change-rule', id: moved.id, before: id })}
          >
            Put before
          </Button>
        )}
      </td>
    );
  }
  return (
    <td class="actions">
      <IconButton
        name="up"
        label={`Move ${title} up`}
        inactive={!previous}
        onClick={() => edit({ op: 'change-rule', id, before: previous?.id })}
      />
      <IconButton
        name="down"
        label={`Move ${title} down`}
        inactive={!next}
        onClick={() => edit({ op: 'change-rule', id, after: next?.id })}
      />
      <IconButton name="move" label={`Move ${title} elsewhere`} onClick={() => setParams({ moving: id })} />
      <IconButton name="edit" label={`Edit ${title}`} onClick={() => setParams({ rule: id })} />
      <IconButton name="remove" label={`Delete ${title}`} onClick={() => edit({ op: 'remove-rule', id })} />
    </td>
  );
}

export function RuleList({ rows, explained }: { rows: readonly RuleRow[]; explained: boolean }): VNode {
  return (
    <Table columns={['Rule', 'Allows']} kind="rules">
      {rows.map((row) => (
        <tr key={row.rule.id} class={row.isMarked ? 'marked' : undefined}>
          <RuleName row={row} explained={explained} />
          <td>
            <Tags names={row.rule.roles.map(roleTitle)} none="Nobody" most={4} />
          </td>
          <RuleActions row={row} />
        </tr>
      ))}
    </Table>
  );
}
