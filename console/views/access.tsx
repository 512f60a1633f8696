import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { Finding } from '../../lib/analysis/lint/finding';
import type { Edit } from '../../lib/manage/input-schemas';
import type { DraftRule } from '../../lib/rules/draft';
import { ruleText, ruleTitle } from '../../lib/rules/rule';
import { setParams, useAddress } from '../address';
import { useLoad, useOpenItem } from '../hooks';
import { FindingNote, useLint } from '../parts/findings';
import { Button, Filter, Heading, Pager, Toolbar, useListing } from '../parts/listing';
import { counted, Empty, Failure } from '../parts/states';
import { requestIn } from '../pasted-request';
import { inPickerOrder, roleColumns, roleTitle } from '../role-columns';
import type { Workspace } from '../workspace';
import { Matrix } from './matrix';
import { RequestNote, searchRequest } from './request-search';
import { RuleDialog } from './rule-dialog';
import { RuleList, type RuleRow } from './rule-list';

/** With no more roles than this, the matrix fits, and is the first view. */
const FEW_ROLES = 5;

const UNMATCHED = { public: 'is public', 'signed-in': 'needs a signed-in caller', deny: 'is refused' };

/** The findings that are about no one rule. They are folded, to leave the screen to the rules. */
function GeneralFindings({ findings }: { findings: readonly Finding[] }): VNode | null {
  const [first] = findings;
  if (!first) return null;
  return (
    <details class="notice folded">
      <summary>
        {counted(findings.length, 'warning')}: {first.subject}: {first.message}
      </summary>
      {findings.map((finding) => (
        <FindingNote key={finding.subject + finding.message} finding={finding} named />
      ))}
    </details>
  );
}

export function Access({ workspace }: { workspace: Workspace }): VNode {
  const { saved, draft, edits } = workspace;
  const {
    role,
    flagged,
    at,
    rule: open,
    moving,
    as = draft.roles.length <= FEW_ROLES ? 'matrix' : 'list',
  } = useAddress().params;
  const listing = useListing();
  const { q, limit } = listing.request;
  const lint = useLint(saved.revision);
  const findings = useMemo(() => Map.groupBy(lint.value ?? [], ({ ruleId }) => ruleId), [lint.value]);
  const savedRules = useMemo(() => new Map(saved.rules.map((rule) => [rule.id, rule])), [saved]);
  const columns = useMemo(() => roleColumns(draft, saved), [draft, saved]);
  const request = requestIn(q, saved.environment.pathPrefix);
  const search = useLoad(async () => request && searchRequest(request, edits), [request, saved.revision, edits]);
  const searched = JSON.stringify(search.value?.request) === JSON.stringify(request) ? search.value : undefined;
  const matches = searched?.matches;

  const column = columns.find(({ name }) => name === role);
  const isWanted = (rule: DraftRule): boolean =>
    (!flagged || findings.has(rule.id)) &&
    (!role || rule.roles.includes(role) || column?.through(rule.roles) !== undefined) &&
    (!q || matches?.has(rule.id) === true || ruleText(rule).toLowerCase().includes(q.toLowerCase()));
  const found = [...draft.rules.entries()].filter(([, rule]) => isWanted(rule));
  const ruleWith = (id: string | undefined): DraftRule | undefined =>
    draft.rules.find((rule) => String(rule.id) === id);
  const marked = found.findIndex(([, rule]) => String(rule.id) === at);
  const offset =
    marked >= 0 ? marked - (marked % limit) : listing.request.offset < found.length ? listing.request.offset : 0;
  useEffect(() => {
    if (marked < 0) return;
    document.querySelector('tr.marked')?.scrollIntoView({ block: 'nearest' });
    // The page has to outlast the mark: a new rule gets another id when it is saved.
    setParams({ offset: offset || undefined });
  }, [at, marked]);

  function addEdit(edit: Edit): void {
    workspace.edit(edit);
    if (edit.op === 'change-rule' && ('before' in edit || 'after' in edit))
      setParams({ at: edit.id, moving: undefined });
  }

  const [moved, last] = [ruleWith(moving), draft.rules.at(-1)];
  const rows = found.slice(offset, offset + limit).map(
    ([index, rule]): RuleRow => ({
      rule,
      saved: savedRules.get(rule.id),
      position: index + 1,
      previous: draft.rules[index - 1],
      next: draft.rules[index + 1],
      isMarked: String(rule.id) === (moving ?? at),
      findings: findings.get(rule.id) ?? [],
      decides: matches?.get(rule.id),
      moved,
      edit: addEdit,
    }),
  );
  const withFindings = findings.size - Number(findings.has(undefined));
  const unmatched = UNMATCHED[saved.inForce.unmatched];
  const editing = useOpenItem(open, ruleWith(open));

  return (
    <>
      <Heading
        title="Access"
        about={`The first rule that matches a request decides it. A URL with no rule ${unmatched}.`}
      >
        <Button kind="primary" onClick={() => setParams({ rule: 'new' })}>
          Add rule
        </Button>
      </Heading>
      <Failure error={lint.error ?? search.error} retry={lint.error ? lint.reload : search.reload} />
      <GeneralFindings findings={(findings.get(undefined) ?? []).filter(({ code }) => code !== 'no-rules')} />
      <Toolbar listing={listing} hint="Search, or paste a path or URL" isFiltered={!!(role || flagged)}>
        <Filter
          name="role"
          label="Allows"
          all="Any role"
          options={inPickerOrder(columns.map(({ name }) => name))}
          titleOf={roleTitle}
        />
        {(withFindings > 0 || flagged) && (
          <label class="filter">
            <input
              type="checkbox"
              checked={!!flagged}
              onChange={() => setParams({ flagged: flagged ? undefined : 'yes', offset: undefined })}
            />
            Only rules with findings ({withFindings.toLocaleString('en')})
          </label>
        )}
        <div class="switch">
          {['List', 'Matrix'].map((title) => (
            <button
              key={title}
              type="button"
              aria-pressed={as === title.toLowerCase()}
              onClick={() => setParams({ as: title.toLowerCase() })}
            >
              {title}
            </button>
          ))}
        </div>
      </Toolbar>
      {searched && <RequestNote search={searched} />}
      {moved && (
        <div class="notice row sticky" role="status">
          <span>
            Choose the rule that <code>{ruleTitle(moved)}</code> goes before.
          </span>
          <span class="buttons">
            {moved !== last && (
              <Button onClick={() => addEdit({ op: 'change-rule', id: moved.id, after: last?.id })}>Put last</Button>
            )}
            <Button onClick={() => setParams({ moving: undefined })}>Stop moving</Button>
          </span>
        </div>
      )}
      {draft.rules.length === 0 && (
        <Empty title="There are no rules">Until you add a rule, every URL {unmatched}.</Empty>
      )}
      {draft.rules.length > 0 && found.length === 0 && !request && <Empty title="No rule matches this search" />}
      {found.length > 0 &&
        (as === 'matrix' ? (
          <Matrix rows={rows} columns={columns} searched={role ?? q} />
        ) : (
          <RuleList rows={rows} explained={!!flagged} />
        ))}
      <Pager listing={{ ...listing, request: { q, offset, limit } }} total={found.length} />
      {(editing || open === 'new') && (
        <RuleDialog
          key={open}
          workspace={workspace}
          rule={editing}
          findings={(editing && findings.get(editing.id)) ?? []}
        />
      )}
    </>
  );
}
