import { ClientError } from '../base/client-error';
import { fieldsOf } from '../base/fields';
import { type HttpRequest, parseJson } from '../http/request';
import type { LoginInput } from '../identity/sign-in';

const MAX_LOGIN_BODY_BYTES = 4096;
export const FORM = 'application/x-www-form-urlencoded';

/** These fields of a JSON or form body, each a string. */
export function readFields<Name extends string>(request: HttpRequest, ...names: Name[]): Record<Name, string> {
  const { mediaType = 'application/json' } = request;
  if (mediaType !== 'application/json' && mediaType !== FORM) {
    throw new ClientError('unsupported-media-type', `Send the body as application/json or ${FORM}`);
  }
  const text = request.text(MAX_LOGIN_BODY_BYTES);
  // `curl -d '{…}'` calls its JSON a form.
  const fields = mediaType === FORM && !text.startsWith('{') ? parseForm(text) : fieldsOf(parseJson(text));
  if (names.some((name) => typeof fields[name] !== 'string')) {
    throw new ClientError(
      'invalid-input',
      `The body needs ${names.map((name) => `one "${name}"`).join(' and ')}, each a string`,
    );
  }
  return fields as Record<Name, string>;
}

export function readCredentials(request: HttpRequest): LoginInput {
  const { username, password } = readFields(request, 'username', 'password');
  // SQLite would end the name at a NUL.
  if (/\p{Cc}/u.test(username)) throw new ClientError('invalid-input', 'The username contains a control character');
  return { username, password };
}

/** A field that is given twice counts as missing. */
function parseForm(text: string): Record<string, string> {
  const form = new URLSearchParams(text);
  return Object.fromEntries([...form].filter(([name]) => form.getAll(name).length === 1));
}
