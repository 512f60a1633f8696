import { type Fields, fieldsOf } from '../base/fields';

/** The distinct values of a header. REST keeps the client's letter case, and has repeats in `multiValueHeaders` only. */
export function headerValues(event: Fields, lowerCaseName: string): string[] {
  const values: string[] = [];
  for (const headers of [fieldsOf(event.headers), fieldsOf(event.multiValueHeaders)]) {
    for (const name in headers) {
      if (name.length !== lowerCaseName.length || name.toLowerCase() !== lowerCaseName) continue;
      const found = headers[name];
      for (const value of Array.isArray(found) ? found : [found]) {
        if (typeof value === 'string' && !values.includes(value)) values.push(value);
      }
    }
  }
  return values;
}

/** Of two different tokens, neither counts: the function behind the gateway might read the other one. */
export function bearerToken(event: Fields): string | undefined {
  const [value, other] = headerValues(event, 'authorization');
  if (value === undefined || other !== undefined || !/^\s*bearer /i.test(value)) return undefined;
  return value.trimStart().slice('bearer '.length).trim();
}
