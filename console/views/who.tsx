import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import {
  CSV_HEAD,
  cellsOf,
  csvFoot,
  csvRow,
  describeOpening,
  INCOMPLETE,
  type WhoLine,
  type WhoReport,
} from '../../lib/manage/inspect/who-report';
import { describeGrant, type GrantKey } from '../../lib/rules/grants';
import { METHODS } from '../../lib/rules/methods';
import { linkTo, setParams, useAddress } from '../address';
import { call } from '../api';
import { useLoad } from '../hooks';
import { FormDialog } from '../parts/dialog';
import { Field, Select, submitting, textIn } from '../parts/fields';
import { IconButton } from '../parts/icon';
import { Button, Heading, Pager, Search, Table, Tags, Time, useListing } from '../parts/listing';
import { counted, Empty, Pending } from '../parts/states';
import { writeToUsers } from '../write';

/** Reads every page, since the download and the search need all the lines. */
async function loadReport(query: { pattern: string; methods: string | undefined }): Promise<WhoReport> {
  const pages: WhoReport[] = [];
  for (let offset: number | null = 0; offset !== null; offset = pages.at(-1)?.nextOffset ?? null)
    pages.push(await call<WhoReport>('GET /manage/who', { query: { ...query, offset, limit: 1000 } }));
  const [first] = pages as [WhoReport];
  if (pages.some(({ revision }) => revision !== first.revision))
    throw new Error('The policy was changed while this list was being read.');
  return { ...first, items: pages.flatMap(({ items }) => items), complete: pages.every(({ complete }) => complete) };
}

function download(report: WhoReport): void {
  const parts = [CSV_HEAD, ...report.items.map((line) => csvRow(cellsOf(line))), csvFoot(report)];
  const href = URL.createObjectURL(new Blob(parts, { type: 'text/csv' }));
  Object.assign(document.createElement('a'), { href, download: 'who-can-reach.csv' }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const grantOf = ({ role, through, tenant }: WhoLine): GrantKey => ({ role: through ?? role ?? '', tenant });

const WITHOUT_ROLE = { public: 'Public', 'signed-in': 'Signed in', owner: 'As the owner' };

function Row({ line, revoke }: { line: WhoLine; revoke(): void }): VNode {
  const { kind, name, userId, username, states, way, role, through, tenant, expiresAt, example } = line;
  const user = <a href={linkTo('users', { user: userId ?? undefined })}>{username}</a>;
  return (
    <tr>
      <th scope="row">
        {kind === 'user' ? user : name} {['group', 'subject'].includes(kind) && <span class="tag">{kind}</span>}
        {kind !== 'user' && username !== null && <small> of {user}</small>}{' '}
        {states.length > 0 && <Tags names={states} />}
      </th>
      <td data-label="Way in">
        {way === 'role' ? role : WITHOUT_ROLE[way]}
        {through && <small> through {through}</small>}
      </td>
      <td data-label="Tenant">{tenant === '*' ? "The token's" : (tenant ?? 'Any')}</td>
      <td data-label="Ends">{expiresAt ? <Time at={expiresAt} /> : 'Never'}</td>
      <td data-label="Example">
        <code>{`${example.method} ${example.path}`}</code>
      </td>
      <td class="actions">
        {kind === 'user' && way === 'role' && (
          <IconButton name="remove" label={`Revoke ${describeGrant(grantOf(line))} from ${name}`} onClick={revoke} />
        )}
      </td>
    </tr>
  );
}

function Revoke({ line, close }: { line: WhoLine; close(): void }): VNode {
  const { role, tenant } = grantOf(line);
  const request = `POST /manage/roles/${encodeURIComponent(role)}/holders`;
  return (
    <FormDialog
      title={`Revoke ${describeGrant({ role, tenant })} from ${line.name}?`}
      confirm="Revoke"
      danger
      asksWhy
      submit={(_, why) => writeToUsers(request, { query: why, body: { revoke: [line.userId], tenant } }).then(close)}
      close={close}
    >
      <p>{line.name} loses this grant from the next request on, for all URLs.</p>
    </FormDialog>
  );
}

function Report({ report, revoke }: { report: WhoReport; revoke(line: WhoLine): void }): VNode {
  const listing = useListing();
  const { q, offset, limit } = listing.request;
  const isFound = (line: WhoLine): boolean => !q || cellsOf(line).join('\n').toLowerCase().includes(q.toLowerCase());
  const found = report.items.filter((line) => line.kind !== 'everyone' && isFound(line));
  const warnings = report.items.filter(({ kind }) => kind === 'everyone').map(describeOpening);
  return (
    <div class="stack">
      {[...(report.complete ? [] : [INCOMPLETE]), ...warnings].map((warning) => (
        <p key={warning} class="notice danger">
          {warning}
        </p>
      ))}
      <div class="row">
        <span role="status">{counted(found.length, 'line')}</span>
        <Search listing={listing} hint="Search the list" />
        <Button onClick={() => download(report)}>Download CSV</Button>
      </div>
      {found.length === 0 ? (
        <Empty title="No user, key, subject or group found" />
      ) : (
        <Table columns={['Caller', 'Way in', 'Tenant', 'Ends', 'Example']}>
          {found.slice(offset, offset + limit).map((line, index) => (
            <Row key={index} line={line} revoke={() => revoke(line)} />
          ))}
        </Table>
      )}
      <Pager listing={listing} total={found.length} />
      {report.notes.map((note) => (
        <p key={note} class="faint">
          {note}
        </p>
      ))}
    </div>
  );
}

export function Who(): VNode {
  const { pattern, methods } = useAddress().params;
  const report = useLoad(async () => (pattern ? loadReport({ pattern, methods }) : null), [pattern, methods]);
  const [revoking, setRevoking] = useState<WhoLine>();
  function ask(fields: FormData): void {
    const asked = { pattern: textIn(fields, 'pattern').trim(), methods: textIn(fields, 'methods') };
    setParams({ ...asked, q: undefined, offset: undefined });
    report.reload();
  }
  function close(): void {
    setRevoking(undefined);
    report.reload();
  }
  return (
    <>
      <Heading title="Who can reach" about="Everyone who can reach any URL of a pattern, under the saved policy." />
      <form key={linkTo('who', { pattern, methods })} class="card request short" onSubmit={submitting(ask)}>
        <Select label="Method" name="methods" options={METHODS} chosen={methods} none="Any" />
        <Field label="Pattern" name="pattern" class="code" placeholder="/payroll/**" defaultValue={pattern} required />
        <button type="submit" class="primary">
          List
        </button>
      </form>
      {/* The list of another pattern must not be shown, or downloaded, as this pattern's. */}
      <Pending loaded={report.busy ? { ...report, value: undefined } : report}>
        {(value) =>
          value ? (
            <Report report={value} revoke={setRevoking} />
          ) : (
            <Empty title="Review access">
              Enter a URL or a pattern to list who can reach it, and through which role.
            </Empty>
          )
        }
      </Pending>
      {revoking && <Revoke line={revoking} close={close} />}
    </>
  );
}
