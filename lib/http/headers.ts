import { type Fields, fieldsOf, textOf } from '../base/fields';
import { rejected } from '../identity/rejection-codes';
import type { UnverifiedCredential } from '../identity/verify-credential';

/** The distinct values of a header. REST keeps the client's letter case, and has repeats in `multiValueHeaders` only. */
export function headerValues(event: Fields, lowerCaseName: string): string[] {
  const values = [event.headers, event.multiValueHeaders]
    .flatMap((headers) => Object.entries(fieldsOf(headers)))
    .flatMap(([name, value]) => (name.toLowerCase() === lowerCaseName ? value : []));
  return [...new Set(values)].filter((value) => typeof value === 'string');
}

/** Of two different credentials, neither counts: the function behind the gateway might read the other one. */
export function extractBearerToken(event: Fields): UnverifiedCredential | undefined {
  const [value, other] = headerValues(event, 'authorization');
  if (value === undefined) return undefined;
  if (other !== undefined) return rejected('several-credentials');
  const unverified = /^bearer (.+)$/is.exec(value.trim())?.[1]?.trim();
  return unverified ? { kind: 'bearer', unverified } : rejected('not-bearer');
}

export interface RequestIds {
  /** A REST API's caller can choose this one, with a header. */
  requestId: string | undefined;
  extendedRequestId: string | undefined;
}

export function readRequestIds(event: Fields): RequestIds {
  const { requestId, extendedRequestId } = fieldsOf(event.requestContext);
  return { requestId: textOf(requestId), extendedRequestId: textOf(extendedRequestId) };
}
