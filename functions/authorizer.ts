import { createAuthorizer, warmUpEvent } from '../lib/authorizer/authorizer';
import { withDeadline } from '../lib/base/deadline';
import { log, messageOf } from '../lib/base/log';
import { services } from './services';

/** Lambda allows 10 s for a function's initialization. */
const PRELOAD_MS = 6000;

/** The Lambda authorizer, of type REQUEST. It returns an IAM policy for one request. */
export const handler = createAuthorizer(services);

/** Fetches the secrets, connects and reads the rules before the first request. If a step fails, that request retries it. */
export async function preload(): Promise<void> {
  async function warmUp(): Promise<void> {
    const { tokens, now } = await services();
    // The token matches no user's password, so the warm-up request is anonymous.
    const token = tokens.issue({ id: 0, password: '' }, now(), 1);
    await createAuthorizer(services, () => {})(warmUpEvent(token));
  }
  await withDeadline(warmUp(), PRELOAD_MS, () => new Error(`not ready within ${PRELOAD_MS} ms`)).catch(
    (error: unknown) => {
      if (messageOf(error) !== 'Unauthorized')
        log({ event: 'preload-failed', level: 'ERROR', error: messageOf(error) });
    },
  );
}
