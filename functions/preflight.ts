import { Refusal } from '../lib/base/refusal';
import { httpHandler } from '../lib/gateway/http-handler';

/** Every handler answers a CORS preflight. This one does nothing else. */
export const handler = httpHandler(() => {
  throw new Refusal('method-not-allowed', 'This route takes OPTIONS', { headers: { Allow: 'OPTIONS' } });
});
