import { Refusal } from '../base/refusal';
import { fieldsOf } from '../gateway/event-fields';
import { type HttpRequest, parseJson } from '../gateway/http-request';
import type { Credentials } from '../identity/sign-in';

const MAX_LOGIN_BODY_BYTES = 4096;
const FORM = 'application/x-www-form-urlencoded';

export function readCredentials(request: HttpRequest): Credentials {
  const { mediaType = 'application/json' } = request;
  if (mediaType !== 'application/json' && mediaType !== FORM) {
    throw new Refusal('unsupported-media-type', `Send the body as application/json or ${FORM}`);
  }
  const text = request.text(MAX_LOGIN_BODY_BYTES);
  // `curl -d '{…}'` calls its JSON a form.
  const fields = mediaType === FORM && !text.startsWith('{') ? parseForm(text) : fieldsOf(parseJson(text));
  const { username, password } = fields;
  if (typeof username !== 'string' || typeof password !== 'string') {
    throw new Refusal('invalid-input', 'The body needs one "username" and one "password", each a string');
  }
  // SQLite would end the name at a NUL.
  if (/\p{Cc}/u.test(username)) throw new Refusal('invalid-input', 'The username contains a control character');
  return { username, password };
}

function parseForm(text: string): Record<keyof Credentials, string | undefined> {
  const form = new URLSearchParams(text);
  const only = (name: string): string | undefined =>
    form.getAll(name).length === 1 ? form.getAll(name)[0] : undefined;
  return { username: only('username'), password: only('password') };
}
