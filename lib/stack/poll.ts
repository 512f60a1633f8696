import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../base/log';

const MAX_PAUSE_MS = 10_000;
const MAX_OUTAGE_MS = 10 * 60_000;

/** Throttling, a fault at AWS or at a proxy, or a laptop that has lost its network. */
function mayPass(error: unknown): boolean {
  const { name, $metadata } = Object(error);
  const status = $metadata?.httpStatusCode;
  return (
    status === 429 ||
    status >= 500 ||
    /Throttl|Timeout|ECONN|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|ENETUNREACH|EPIPE|hang up/.test(`${name} ${messageOf(error)}`)
  );
}

/** Asks again and again until the answer is true. A fault that may pass does not end the wait. */
export async function poll(isDone: () => Promise<boolean>): Promise<void> {
  let answeredAt = Date.now();
  for (let pause = 100; ; pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
    try {
      if (await isDone()) return;
      answeredAt = Date.now();
    } catch (error) {
      if (!mayPass(error) || Date.now() - answeredAt > MAX_OUTAGE_MS) throw error;
    }
    await sleep(pause);
  }
}
