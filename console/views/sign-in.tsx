import type { VNode } from 'preact';
import { signIn } from '../api';
import { useAction } from '../hooks';
import { useModal } from '../parts/dialog';
import { Field, submitting, textIn } from '../parts/fields';
import { Brand } from '../parts/icon';
import { Button } from '../parts/listing';
import { Failure } from '../parts/states';
import { leaveForProvider, PROVIDER } from '../provider';
import type { Session } from '../session';

/** It covers the page, and any open form on it, without replacing them. */
export function SignIn(props: { returning: Session | undefined; failure: Error | undefined; leave(): void }): VNode {
  const { returning, failure, leave } = props;
  const [action, leaving] = [useAction(), useAction()];
  const provider = PROVIDER;
  const username = returning?.groups ? undefined : returning?.username;
  return (
    <dialog ref={useModal()} class="sign-in" aria-label="Sign in">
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
        <Failure error={leaving.error ?? failure} />
        {provider && (
          <>
            <button
              type="button"
              class="primary"
              aria-disabled={leaving.busy}
              onClick={() => leaving.run(() => leaveForProvider(provider))}
            >
              Sign in with your identity provider
            </button>
            <p class="faint">Or with a password:</p>
          </>
        )}
        <Field label="Username" name="username" autocomplete="username" defaultValue={username} required />
        <Field
          label="Password"
          name="password"
          type="password"
          autocomplete="current-password"
          autofocus={username !== undefined}
          required
        />
        <Failure error={action.error} />
        <button type="submit" class={provider ? undefined : 'primary'} aria-disabled={action.busy}>
          Sign in
        </button>
        {returning && <Button onClick={leave}>Sign out</Button>}
      </form>
    </dialog>
  );
}
