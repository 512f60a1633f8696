import { ClientError } from '../lib/base/client-error';
import { httpHandler } from '../lib/http/handler';

/** Every handler answers a CORS preflight. This one does nothing else. */
export const handler = httpHandler(() => {
  throw new ClientError('method-not-allowed', 'This route takes OPTIONS', { headers: { Allow: 'OPTIONS' } });
});
