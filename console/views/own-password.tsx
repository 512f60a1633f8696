import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { FormDialog } from '../parts/dialog';
import { Field, newPasswordIn, textIn } from '../parts/fields';
import { changePassword } from '../write';

export function OwnPassword({ username, close }: { username: string; close(): void }): VNode {
  const [done, setDone] = useState(false);
  async function submit(fields: FormData): Promise<void> {
    if (newPasswordIn(fields) !== textIn(fields, 'again')) throw new Error('The two new passwords differ.');
    await changePassword(username, textIn(fields, 'current'), newPasswordIn(fields));
    setDone(true);
  }
  return (
    <FormDialog
      title="Change your password"
      confirm={done ? undefined : 'Save'}
      leave={done ? 'Done' : undefined}
      submit={submit}
      close={close}
    >
      {done ? (
        <p role="status">Your password is changed, and you are signed out everywhere else.</p>
      ) : (
        <>
          <Field label="Current password" name="current" type="password" autocomplete="current-password" required />
          <Field
            label="New password"
            name="password"
            type="password"
            autocomplete="new-password"
            hint="At least 8 characters."
            required
          />
          <Field label="New password again" name="again" type="password" autocomplete="new-password" required />
        </>
      )}
    </FormDialog>
  );
}
