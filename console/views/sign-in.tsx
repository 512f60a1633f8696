import type { VNode } from 'preact';
import { signIn } from '../api';
import { useAction } from '../hooks';
import { useModal } from '../parts/dialog';
import { Field, submitting, textIn } from '../parts/fields';
import { Brand } from '../parts/icon';
import { Failure } from '../parts/states';

/** It covers the page, and any open form on it, without replacing them. */
export function SignIn({ returning }: { returning: string | undefined }): VNode {
  const action = useAction();
  return (
    <dialog
      ref={useModal()}
      class="sign-in"
      aria-label="Sign in"
      onCancel={(event) => event.preventDefault()}
      onClose={({ currentTarget }) => currentTarget.isConnected && currentTarget.showModal()}
    >
      <form
        onSubmit={submitting((fields) =>
          action.run(() => signIn(textIn(fields, 'username'), textIn(fields, 'password'))),
        )}
      >
        <Brand />
        <h1>Sign in</h1>
        {returning && (
          <p class="notice">Your session has ended. Sign in again, and your edits will be as you left them.</p>
        )}
        <Field label="Username" name="username" autocomplete="username" defaultValue={returning} required />
        <Field
          label="Password"
          name="password"
          type="password"
          autocomplete="current-password"
          autofocus={returning !== undefined}
          required
        />
        <Failure error={action.error} />
        <button type="submit" class="primary" aria-disabled={action.busy}>
          Sign in
        </button>
      </form>
    </dialog>
  );
}
