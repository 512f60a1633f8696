import { ClientError } from '../base/client-error';
import { fieldsOf, textOf } from '../base/fields';
import type { UnverifiedCredential } from '../identity/verify-credential';
import { extractBearerToken, type RequestIds, readHeaders, readRequestIds } from './headers';
import { type BrowserHeaders, readBrowserHeaders } from './session-cookie';

export interface HttpRequest {
  ids: RequestIds;
  method: string;
  /** May start with a stage or a base path. */
  path: string;
  query: Readonly<Record<string, unknown>>;
  bearer: UnverifiedCredential | undefined;
  browser: BrowserHeaders;
  /** Whether a browser says that it will show the answer as a page. */
  isNavigation: boolean;
  /** Those that a CORS preflight asks to send. */
  askedHeaders: string | undefined;
  idempotencyKey: string | undefined;
  /** As the gateway saw it. X-Forwarded-For is the caller's to write, and is never read. */
  address: string;
  mediaType: string | undefined;
  /** Refuses a body that is longer than `maxBytes`, or that is not text in its declared charset. */
  text(maxBytes: number): string;
}

/** Reads a proxy integration event of either gateway. */
export function readHttpEvent(input: unknown): HttpRequest {
  const event = fieldsOf(input);
  const requestContext = fieldsOf(event.requestContext);
  const http = fieldsOf(requestContext.http);
  const method = textOf(event.httpMethod ?? http.method);
  const path = textOf(event.path ?? event.rawPath);
  if (!method || !path) throw new ClientError('invalid-input', 'This is not a Lambda proxy event from API Gateway');
  const headers = readHeaders(event);
  const [contentType] = headers('content-type');
  return {
    ids: readRequestIds(event),
    method,
    path,
    query: fieldsOf(event.queryStringParameters),
    bearer: extractBearerToken(headers),
    browser: readBrowserHeaders(event, headers, method),
    isNavigation: headers('sec-fetch-mode').includes('navigate'),
    askedHeaders: headers('access-control-request-headers')[0],
    idempotencyKey: headers('idempotency-key')[0],
    address: textOf(fieldsOf(requestContext.identity).sourceIp ?? http.sourceIp) ?? '',
    mediaType: contentType?.split(';')[0]?.trim().toLowerCase(),
    text(maxBytes) {
      const body = textOf(event.body) ?? '';
      const encoding = event.isBase64Encoded === true ? 'base64' : 'utf8';
      if (Buffer.byteLength(body, encoding) > maxBytes) {
        throw new ClientError('body-too-large', `The body may have at most ${maxBytes} bytes`);
      }
      // Unless it sends base64, the gateway has already made text of the bytes.
      return encoding === 'utf8' ? body.replace(/^\uFEFF/, '') : decodeBody(Buffer.from(body, 'base64'), contentType);
    },
  };
}

function decodeBody(bytes: Buffer, contentType = ''): string {
  const charset = /;\s*charset="?([\w-]{1,40})/i.exec(contentType)?.[1] ?? 'utf-8';
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    throw new ClientError('invalid-input', `The body cannot be read as ${charset}`);
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message would quote the body, password and all.
    throw new ClientError('invalid-input', 'The body is not valid JSON');
  }
}
