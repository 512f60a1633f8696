import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Edit } from '../../lib/manage/input-schemas';
import { fromGuarantee } from '../../lib/manage/policy/import-export';
import { type Guarantee, guaranteeTitle, PROMISES } from '../../lib/rules/guarantee';
import { ruleTitle } from '../../lib/rules/rule';
import { FormDialog } from '../parts/dialog';
import { listIn, textIn } from '../parts/fields';
import { FindingNote, useLint } from '../parts/findings';
import { IconButton } from '../parts/icon';
import { Button, Heading, Pager, Table, Tags, useListing } from '../parts/listing';
import { RolePicker } from '../parts/role-picker';
import { Empty, Failure } from '../parts/states';
import { choosableRoles, roleTitle } from '../role-columns';
import type { Workspace } from '../workspace';
import { ScopeFields } from './rule-dialog';

const removalOf = (guarantee: Guarantee): Edit => ({ op: 'remove-guarantee', ...fromGuarantee(guarantee) });

const HINTS = {
  only: 'Nobody else gets in. A caller has to be assigned one of these roles: inheriting it is not enough.',
  always: 'A caller who has one of these roles gets in on every URL that the pattern matches.',
};

function GuaranteeDialog({
  workspace,
  old,
  close,
}: {
  workspace: Workspace;
  old: Guarantee | undefined;
  close(): void;
}): VNode {
  async function submit(fields: FormData): Promise<void> {
    // An "only" that admits nobody can come from a file, and stays one.
    const [only, always] = PROMISES.map((kind) =>
      listIn(fields, kind).length > 0 || old?.[kind]?.length === 0 ? listIn(fields, kind) : undefined,
    );
    const guarantee = fromGuarantee({
      pattern: textIn(fields, 'pattern'),
      methods: listIn(fields, 'methods'),
      only,
      always,
    });
    await workspace.propose(...(old ? [removalOf(old)] : []), { op: 'add-guarantee', ...guarantee });
    close();
  }
  return (
    <FormDialog title={old ? 'Edit guarantee' : 'Add guarantee'} confirm="Add to draft" submit={submit} close={close}>
      <ScopeFields of={old} />
      {PROMISES.map((kind) => (
        <RolePicker
          key={kind}
          label={kind === 'only' ? 'Only' : 'Always'}
          name={kind}
          all={choosableRoles(workspace.draft)}
          chosen={old?.[kind]}
          hint={HINTS[kind]}
        />
      ))}
    </FormDialog>
  );
}

export function Guarantees({ workspace }: { workspace: Workspace }): VNode {
  const { saved, draft } = workspace;
  const listing = useListing();
  const lint = useLint(saved.revision);
  const [open, setOpen] = useState<Guarantee | 'new'>();
  const { q, offset, limit } = listing.request;
  const found = draft.guarantees.filter((guarantee) =>
    guaranteeTitle(guarantee).toLowerCase().includes(q.toLowerCase()),
  );
  return (
    <>
      <Heading
        title="Guarantees"
        about="A change to the policy is saved only if it keeps every guarantee, for all URLs and methods."
        listing={listing}
      >
        <Button kind="primary" onClick={() => setOpen('new')}>
          Add guarantee
        </Button>
      </Heading>
      <Failure error={lint.error} retry={lint.reload} />
      {found.length === 0 && (
        <Empty title="No guarantees found">For example: only administrators ever reach /admin/**.</Empty>
      )}
      {found.length > 0 && (
        <Table columns={['Requests', 'Only', 'Always']}>
          {found.slice(offset, offset + limit).map((guarantee) => {
            const [title, scope] = [guaranteeTitle(guarantee), ruleTitle(guarantee)];
            return (
              <tr key={title}>
                <th scope="row">
                  <code>{scope}</code>{' '}
                  {!saved.guarantees.includes(guarantee) && <span class="tag unsaved">Unsaved</span>}
                  {lint.value
                    ?.filter(({ subject }) => subject === title)
                    .map((finding) => (
                      <FindingNote key={finding.message} finding={finding} />
                    ))}
                </th>
                {PROMISES.map((kind) => (
                  <td key={kind} data-label={kind === 'only' ? 'Only' : 'Always'}>
                    {guarantee[kind] && <Tags names={guarantee[kind].map(roleTitle)} none="Nobody" />}
                  </td>
                ))}
                <td class="actions">
                  <IconButton name="edit" label={`Edit ${scope}`} onClick={() => setOpen(guarantee)} />
                  <IconButton
                    name="remove"
                    label={`Delete ${scope}`}
                    onClick={() => workspace.edit(removalOf(guarantee))}
                  />
                </td>
              </tr>
            );
          })}
        </Table>
      )}
      <Pager listing={listing} total={found.length} />
      {open && (
        <GuaranteeDialog
          workspace={workspace}
          old={open === 'new' ? undefined : open}
          close={() => setOpen(undefined)}
        />
      )}
    </>
  );
}
