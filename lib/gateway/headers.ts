import { type Fields, fieldsOf } from '../base/fields';

/** The distinct values of a header. REST keeps the client's letter case, and has repeats in `multiValueHeaders` only. */
export function headerValues(event: Fields, lowerCaseName: string): string[] {
  const values = [event.headers, event.multiValueHeaders]
    .flatMap((headers) => Object.entries(fieldsOf(headers)))
    .flatMap(([name, value]) => (name.toLowerCase() === lowerCaseName ? value : []));
  return [...new Set(values)].filter((value) => typeof value === 'string');
}

/** Of two different tokens, neither counts: the function behind the gateway might read the other one. */
export function bearerToken(event: Fields): string | undefined {
  const [value, other] = headerValues(event, 'authorization');
  if (value === undefined || other !== undefined || !/^\s*bearer /i.test(value)) return undefined;
  return value.trimStart().slice('bearer '.length).trim();
}
