import { ClientError } from '../base/client-error';
import { type Fields, fieldsOf } from '../base/fields';
import { type Environment, readSetting } from '../settings/settings';

/** Wherever they stand: a function's environment, the provider's, or SAM's globals. */
const valuesIn = (value: unknown): unknown[] =>
  Object.entries(fieldsOf(value)).flatMap(([key, inner]) => (key === 'PATH_PREFIX' ? [inner] : valuesIn(inner)));

/** The PATH_PREFIX of the service that a file declares. `env` is that of its folder. */
export function pathPrefixOf(name: string, document: Fields, env: Environment): string {
  const { PATH_PREFIX: own } = fieldsOf(fieldsOf(fieldsOf(document.custom).rolegate).environment);
  const declared = own === undefined ? valuesIn(document) : [own];
  const isPlain = (value: unknown): boolean => !value || /^\/[^$]*$/.test(String(value));
  const candidates = new Set(declared.filter(isPlain).map((value) => String(value || '')));
  if (env.PATH_PREFIX && (own === undefined || !isPlain(own))) candidates.add(env.PATH_PREFIX);
  if (candidates.size > 1)
    throw new ClientError('invalid-input', `PATH_PREFIX has several values for ${name}: ${[...candidates].join(', ')}`);
  if (candidates.size === 0 && declared.length > 0)
    throw new ClientError(
      'invalid-input',
      `${name} gives PATH_PREFIX by a variable. Set it in the environment, to / for none.`,
    );
  return readSetting('PATH_PREFIX', { PATH_PREFIX: [...candidates][0] }) ?? '';
}
