import { STATUS_CODES } from 'node:http';

/** The form that both gateways take. */
export interface HttpResponse {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
  /** Values for Set-Cookie. A REST API takes them in `multiValueHeaders`. */
  cookies?: string[];
  multiValueHeaders?: Record<string, string[]>;
}

export function respond(
  statusCode: number,
  contentType: string,
  body: string,
  headers: Record<string, string> = {},
): HttpResponse {
  const always = { 'Content-Type': contentType, 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' };
  return { statusCode, headers: { ...always, ...headers }, body };
}

export function json(statusCode: number, value: unknown): HttpResponse {
  return respond(statusCode, 'application/json; charset=utf-8', JSON.stringify(value));
}

export function noContent(headers: Record<string, string> = {}): HttpResponse {
  return { statusCode: 204, headers, body: '' };
}

export const seeOther = (Location: string): HttpResponse => respond(303, 'text/plain', '', { Location });

/** An RFC 9457 problem document. */
export function problem(
  status: number,
  code: string,
  detail: string,
  { headers = {}, facts }: { headers?: Record<string, string>; facts?: object } = {},
): HttpResponse {
  const body = JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, code, detail, ...facts });
  const challenge: Record<string, string> = status === 401 ? { 'WWW-Authenticate': 'Bearer' } : {};
  return respond(status, 'application/problem+json', body, { ...challenge, ...headers });
}
