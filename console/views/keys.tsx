import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { StoredKey } from '../../lib/store/accounts/api-keys';
import type { Page } from '../../lib/store/db/paging';
import { call } from '../api';
import { useAction, useLoad } from '../hooks';
import { FormDialog, type Why } from '../parts/dialog';
import { Field, textIn } from '../parts/fields';
import { IconButton } from '../parts/icon';
import { Button, Section, Table, Time } from '../parts/listing';
import { Failure, Pending } from '../parts/states';
import { write } from '../write';

function CopyButton({ text }: { text: string }): VNode {
  const [status, setStatus] = useState('');
  const copying = useAction();
  async function copy(): Promise<void> {
    // A page on plain HTTP has no clipboard.
    if (!navigator.clipboard) throw new Error('This page cannot use the clipboard. Select the key, and copy it.');
    await navigator.clipboard.writeText(text);
    setStatus('Copied');
  }
  return (
    <>
      <div class="buttons">
        <span role="status">{status}</span>
        <Button kind="primary" onClick={() => copying.run(copy)}>
          Copy
        </Button>
      </div>
      <Failure error={copying.error} />
    </>
  );
}

const LOST = 'lost';

function NewKey({ username, close }: { username: string; close(): void }): VNode {
  const [key, setKey] = useState<string>();
  // A retry has to send the same expiry.
  const [openedAt] = useState(Date.now);
  async function submit(fields: FormData, why: Why): Promise<void> {
    const days = Number(textIn(fields, 'days'));
    const expiresAt = days ? new Date(openedAt + days * 86_400_000).toISOString() : undefined;
    const body = { user: username, name: textIn(fields, 'name'), expiresAt };
    setKey((await write<{ key: string }>('POST /manage/keys', { query: why, body }))?.key ?? LOST);
  }
  return (
    <FormDialog
      title={`New key for ${username}`}
      confirm={key ? undefined : 'Make key'}
      leave={key && 'Done'}
      asksWhy
      submit={submit}
      close={close}
    >
      {key === LOST ? (
        <p class="notice danger" role="alert">
          The key was made, but the answer with its secret was lost. Revoke this key, and make another.
        </p>
      ) : key ? (
        <>
          <p class="notice">Copy the key now. It cannot be shown again.</p>
          <code class="secret">{key}</code>
          <CopyButton text={key} />
          <p class="faint">
            Send it in the header <code>Authorization: Bearer …</code>
          </p>
        </>
      ) : (
        <>
          <Field label="Name" name="name" maxLength={64} hint="What the key is for." required />
          <Field
            label="Days until it expires"
            name="days"
            type="number"
            min={1}
            max={36_500}
            hint="Leave this empty for a key that never expires."
          />
        </>
      )}
    </FormDialog>
  );
}

export function Keys({ username }: { username: string }): VNode {
  const keys = useLoad(
    () => call<Page<StoredKey>>('GET /manage/keys', { query: { user: username, limit: 200 } }),
    username,
  );
  const [open, setOpen] = useState<StoredKey | 'new'>();
  const close = (): void => {
    setOpen(undefined);
    keys.reload();
  };
  return (
    <Section title="API keys" tools={<Button onClick={() => setOpen('new')}>Add key</Button>}>
      <Pending loaded={keys}>
        {({ items, total }) =>
          items.length === 0 ? (
            <p class="faint">None.</p>
          ) : (
            <>
              <Table columns={['Name', 'Starts with', 'Made', 'Expires']}>
                {items.map((key) => (
                  <tr key={key.id}>
                    <th scope="row">
                      {key.name || `Key ${key.id}`}{' '}
                      {key.expiresAt && Date.parse(key.expiresAt) <= Date.now() && (
                        <span class="tag unsaved">Expired</span>
                      )}
                      {key.problem && <small>{key.problem}</small>}
                    </th>
                    <td>
                      <code>{key.hint}…</code>
                    </td>
                    <td data-label="Made">
                      <Time at={key.createdAt} />
                    </td>
                    <td data-label="Expires">{key.expiresAt ? <Time at={key.expiresAt} /> : 'Never'}</td>
                    <td class="actions">
                      <IconButton
                        name="remove"
                        label={`Revoke ${key.name || `key ${key.id}`}`}
                        onClick={() => setOpen(key)}
                      />
                    </td>
                  </tr>
                ))}
              </Table>
              {total > items.length && (
                <p class="notice">This user has more keys. "rolegate key list" shows them all.</p>
              )}
            </>
          )
        }
      </Pending>
      {open === 'new' && <NewKey username={username} close={close} />}
      {typeof open === 'object' && (
        <FormDialog
          title={`Revoke ${open.name || 'this key'}?`}
          confirm="Revoke"
          danger
          asksWhy
          submit={(_, why) => write(`DELETE /manage/keys/${open.id}`, { query: why }).then(close)}
          close={close}
        >
          <p>A program that uses this key is anonymous from the next request on. This cannot be undone.</p>
        </FormDialog>
      )}
    </Section>
  );
}
