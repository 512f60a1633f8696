import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Finding } from '../../lib/analysis/finding';
import type { Edit } from '../../lib/manage/schemas';
import type { DraftRule } from '../../lib/rules/draft';
import { ruleText } from '../../lib/rules/rule';
import { call } from '../api';
import { useLoad } from '../hooks';
import { ActionsHeader, Heading, Pager, useListing } from '../parts/listing';
import { Empty, Failure } from '../parts/states';
import { roleColumns, roleTitle } from '../role-columns';
import type { Workspace } from '../workspace';
import { FindingNote, Legend, MatrixRow, moveFocus } from './matrix-row';
import { RuleDialog } from './rule-dialog';

export function Matrix({ workspace }: { workspace: Workspace }): VNode {
  const { saved, draft, edits } = workspace;
  const listing = useListing();
  const [editing, setEditing] = useState<DraftRule | 'new'>();
  const [onlyFlagged, setOnlyFlagged] = useState(false);
  const lint = useLoad(() => call<{ findings: Finding[] }>('GET /manage/lint'), saved.revision);
  const findings = useMemo(() => Map.groupBy(lint.value?.findings ?? [], ({ ruleId }) => ruleId), [lint.value]);
  const savedRules = useMemo(() => new Map(saved.rules.map((rule) => [rule.id, rule])), [saved]);
  const columns = useMemo(() => roleColumns(draft, saved), [draft, saved]);
  const flagged = findings.size - Number(findings.has(undefined));

  const { q, offset, limit } = listing.request;
  const narrowed = onlyFlagged && flagged > 0;
  const filtered = q !== '' || narrowed;
  const isWanted = (rule: DraftRule): boolean =>
    (!narrowed || findings.has(rule.id)) && ruleText(rule).toLowerCase().includes(q.toLowerCase());
  const found = [...draft.rules.entries()].filter(([, rule]) => !filtered || isWanted(rule));
  if (offset > 0 && offset >= found.length) listing.show(0);
  const follow = (position: number | undefined): unknown => position && !filtered && listing.show(position - 1);
  const edit = (next: Edit): void => {
    workspace.setEdits([...edits, next]);
    if ('position' in next) follow(next.position);
  };

  return (
    <>
      <Heading title="Access" about="The first rule that matches a request decides it." listing={listing}>
        <button type="button" class="primary" onClick={() => setEditing('new')}>
          Add rule
        </button>
      </Heading>
      <Failure error={lint.error} retry={lint.reload} />
      {findings.get(undefined)?.map((finding) => (
        <div key={finding.message} class="notice">
          <FindingNote finding={finding} />
        </div>
      ))}
      <div class="row">
        {draft.rules.length > 0 && <Legend />}
        {flagged > 0 && (
          <label class="filter">
            <input type="checkbox" checked={onlyFlagged} onChange={() => setOnlyFlagged(!onlyFlagged)} />
            Only rules with findings ({flagged.toLocaleString('en')})
          </label>
        )}
      </div>
      {draft.rules.length === 0 && (
        <Empty title="There are no rules">
          Until there are, every URL is public, unless REJECT_PUBLIC_INVOCATIONS is on.
        </Empty>
      )}
      {draft.rules.length > 0 && found.length === 0 && <Empty title="No rule matches this search" />}
      {found.length > 0 && (
        <>
          <div class="card scroller">
            <table class="matrix" onKeyDown={moveFocus}>
              <thead>
                <tr>
                  <th scope="col">Rule</th>
                  {columns.map(({ name, label }) => (
                    <th key={name} scope="col" title={name}>
                      {roleTitle(name)}
                      {label && <small>{label}</small>}
                    </th>
                  ))}
                  <ActionsHeader />
                </tr>
              </thead>
              <tbody>
                {found.slice(offset, offset + limit).map(([index, rule]) => (
                  <MatrixRow
                    key={rule.id}
                    rule={rule}
                    saved={savedRules.get(rule.id)}
                    position={index + 1}
                    isLast={index === draft.rules.length - 1}
                    columns={columns}
                    findings={findings.get(rule.id) ?? []}
                    edit={edit}
                    open={() => setEditing(rule)}
                  />
                ))}
              </tbody>
            </table>
          </div>
          <Pager listing={listing} total={found.length} />
        </>
      )}
      {editing && (
        <RuleDialog
          workspace={workspace}
          rule={editing === 'new' ? undefined : editing}
          roles={columns.map(({ name }) => name)}
          close={(position) => {
            setEditing(undefined);
            follow(position);
          }}
        />
      )}
    </>
  );
}
