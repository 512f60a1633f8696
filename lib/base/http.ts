import type { IncomingMessage } from 'node:http';

const MAX_BODY_BYTES = 1024 * 1024;

/** Common firewalls refuse a request that has no User-Agent. */
const USER_AGENT = { 'User-Agent': 'rolegate' };

export interface Sent {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  timeoutMs: number;
}

/** One request, with no redirect followed. Not `fetch`, whose first use would add some 50 ms to a cold start. */
export async function send(
  url: URL,
  { method, headers, body, timeoutMs }: Sent,
): Promise<{ status: number; text: string }> {
  const { request } = url.protocol === 'http:' ? await import('node:http') : await import('node:https');
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    // With no agent, no socket is kept that a frozen instance could find dead.
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url, { method, headers: { ...USER_AGENT, ...headers }, signal, agent: false }, resolve)
        .on('error', reject)
        .end(body);
    });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_BODY_BYTES) break;
    }
    return { status: response.statusCode ?? 0, text: Buffer.concat(chunks).toString() };
  } catch (error) {
    throw signal.aborted ? new Error(`no answer within ${timeoutMs} ms`) : error;
  }
}
