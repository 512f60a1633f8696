import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { StoredSubject } from '../../lib/store/accounts/oidc-subjects';
import type { Page } from '../../lib/store/db/paging';
import { linkTo } from '../address';
import { call } from '../api';
import { type Loaded, useLoad } from '../hooks';
import { FormDialog, type Why } from '../parts/dialog';
import { Choices, Field, ifChanged, listIn, textIn, UserField } from '../parts/fields';
import { IconButton } from '../parts/icon';
import { Button, Heading, Pager, Section, Table, Tags, Time, useListing } from '../parts/listing';
import { Empty, Pending } from '../parts/states';
import { write } from '../write';

type Subjects = Page<StoredSubject> & { issuers: string[] };
type Open = Partial<StoredSubject> | undefined;

const useSubjects = (query: Record<string, string | number>): Loaded<Subjects> =>
  useLoad(() => call<Subjects>('GET /manage/subjects', { query }), query);

const SIGN_OUT = 'Revoke all its tokens now';

/** `given` has no `subject` for a new one. */
function SubjectDialog({ given, close }: { given: Partial<StoredSubject>; close(): void }): VNode {
  async function submit(fields: FormData, why: Why): Promise<void> {
    const states = listIn(fields, 'states');
    const body = {
      subject: given.subject ?? textIn(fields, 'subject').trim(),
      user: ifChanged(textIn(fields, 'user') || null, given.subject ? (given.username ?? null) : null),
      blocked: ifChanged(states.includes('Blocked'), given.blocked ?? false),
      signOut: states.includes(SIGN_OUT),
    };
    const { items } = await call<Subjects>('GET /manage/subjects', {
      query: { q: body.subject.slice(0, 200), limit: 200 },
    });
    const linked = items.find(({ subject }) => subject === body.subject)?.username;
    const isUnseen =
      body.user !== undefined && linked && linked !== body.user && linked !== (given.subject && given.username);
    if (isUnseen && !confirm(`This subject is linked to ${linked}. Replace that link?`)) return;
    await write('PATCH /manage/subjects', { query: why, body });
    close();
  }
  return (
    <FormDialog
      title={given.subject ? `Edit ${given.subject}` : 'Link or block a subject'}
      confirm="Save"
      asksWhy
      submit={submit}
      close={close}
    >
      {!given.subject && (
        <Field
          label="Subject"
          name="subject"
          class="code"
          hint="As the decision log shows it: the token's sub claim, or NAME:SUB at a named provider."
          required
        />
      )}
      <UserField
        label="User"
        name="user"
        defaultValue={given.username ?? ''}
        hint="The subject gets this user's roles and state. Leave this empty for no link."
      />
      <Choices
        label="Shut out"
        name="states"
        all={['Blocked', SIGN_OUT]}
        chosen={given.blocked ? ['Blocked'] : []}
        hint="Both apply from the next request. After a sign-out, a new sign-in has to wait for 60 s."
      />
    </FormDialog>
  );
}

function SubjectTable({ page: { items, issuers }, open }: { page: Subjects; open(subject: Open): void }): VNode {
  return (
    <Table columns={['Subject', 'User', 'State', 'Last signed out']}>
      {items.map((item) => (
        <tr key={item.issuer + item.subject}>
          <th scope="row">
            <code>{item.subject}</code>
            {!issuers.includes(item.issuer) && <small> of {item.issuer}</small>}
          </th>
          <td>
            {item.userId === null ? (
              <span class="faint">No user</span>
            ) : (
              <a href={linkTo('users', { user: item.userId })}>{item.username}</a>
            )}
          </td>
          <td class="loses">
            <Tags names={item.blocked ? ['Blocked'] : []} none="Active" />
          </td>
          <td data-label="Signed out">{item.signedOutAt && <Time at={item.signedOutAt} />}</td>
          <td class="actions">
            {issuers.includes(item.issuer) && (
              <IconButton name="edit" label={`Edit ${item.subject}`} onClick={() => open(item)} />
            )}
          </td>
        </tr>
      ))}
    </Table>
  );
}

function useDialog(subjects: Loaded<Subjects>): [dialog: VNode | undefined, open: (subject: Open) => void] {
  const [given, open] = useState<Open>();
  const close = (): void => {
    open(undefined);
    subjects.reload();
  };
  return [given && <SubjectDialog key={given.subject} given={given} close={close} />, open];
}

/** For a user's page. With no provider and no links, there is nothing to show. */
export function LinkedSubjects({ username }: { username: string }): VNode | null {
  const subjects = useSubjects({ user: username, limit: 200 });
  const [dialog, open] = useDialog(subjects);
  if (subjects.value?.issuers.length === 0 && subjects.value.total === 0) return null;
  return (
    <Section
      title="Linked subjects"
      tools={!!subjects.value?.issuers.length && <Button onClick={() => open({ username })}>Link a subject</Button>}
    >
      <Pending loaded={subjects}>
        {(page) => (page.total === 0 ? <p class="faint">None.</p> : <SubjectTable page={page} open={open} />)}
      </Pending>
      {dialog}
    </Section>
  );
}

export function Subjects(): VNode {
  const listing = useListing();
  const subjects = useSubjects({ ...listing.request });
  const [dialog, open] = useDialog(subjects);
  const about = (
    <>
      The identity provider's callers who are linked, blocked or signed out. Groups are mapped under{' '}
      <a href="#roles">Roles</a>.
    </>
  );
  return (
    <>
      <Heading title="Subjects" about={about} listing={listing}>
        {!!subjects.value?.issuers.length && (
          <Button kind="primary" onClick={() => open({})}>
            Link or block
          </Button>
        )}
      </Heading>
      <Pending loaded={subjects}>
        {(page) => (
          <>
            {page.total > 0 && <SubjectTable page={page} open={open} />}
            {page.total === 0 && (
              <Empty title="No subjects found">
                {page.issuers.join(', ') || 'There is no identity provider, since OIDC_ISSUER is not set.'}
              </Empty>
            )}
            <Pager listing={listing} total={page.total} />
          </>
        )}
      </Pending>
      {dialog}
    </>
  );
}
