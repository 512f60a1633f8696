import { type Fields, fieldsOf, textOf } from '../base/fields';
import { addTo } from '../base/multimap';
import { rejected } from '../identity/rejection-codes';
import type { UnverifiedCredential } from '../identity/verify-credential';

/** Gives the distinct values of a header. */
export type HeaderValues = (lowerCaseName: string) => readonly string[];

/** A REST API keeps the client's letter case, and has a repeated header's values in `multiValueHeaders` only. */
export function readHeaders(event: Fields): HeaderValues {
  const byName = new Map<string, string[]>();
  for (const headers of [event.headers, event.multiValueHeaders]) {
    for (const [name, given] of Object.entries(fieldsOf(headers))) {
      for (const value of Array.isArray(given) ? given : [given])
        if (typeof value === 'string') addTo(byName, name.toLowerCase(), value);
    }
  }
  return (lowerCaseName) => [...new Set(byName.get(lowerCaseName))];
}

/** If a request has two different credentials, neither counts: the function behind the gateway might read the other one. */
export function extractBearerToken(headers: HeaderValues): UnverifiedCredential | undefined {
  const [value, other] = headers('authorization');
  if (value === undefined) return undefined;
  if (other !== undefined) return rejected('several-credentials');
  const unverified = /^bearer (.+)$/is.exec(value.trim())?.[1]?.trim();
  return unverified ? { kind: 'bearer', unverified } : rejected('not-bearer');
}

/** True for a scheme that rolegate never reads, such as Basic. An HTTP API joins repeated headers with a comma. */
export const isOtherScheme = (authorization: string): boolean =>
  /^\s*[\w-]+ +\S/.test(authorization) && !/(^|,)\s*bearer\b/i.test(authorization);

export interface RequestIds {
  /** A REST API's caller can choose `requestId` with a header, so it cannot be trusted. */
  requestId: string | undefined;
  extendedRequestId: string | undefined;
}

export function readRequestIds(event: Fields): RequestIds {
  const { requestId, extendedRequestId } = fieldsOf(event.requestContext);
  return { requestId: textOf(requestId), extendedRequestId: textOf(extendedRequestId) };
}
