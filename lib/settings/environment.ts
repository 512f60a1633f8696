import { existsSync, readFileSync } from 'node:fs';
import { Refusal } from '../base/refusal';
import { decodeText } from '../base/text';
import { type Environment, SETTING_NAMES } from './settings';

const isOurs = (name: string): boolean => SETTING_NAMES.some((known) => known === name) || /^(AWS|VPC)_/.test(name);

/** A value between quotes, which may span lines, or a bare one. A comment starts at a `#` after white space. */
const ENTRY =
  /^[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*=[^\S\n]*(?:(["'`])((?:\\\2|(?!\2)[\s\S])*)\2|(.*?))(?:[^\S\n]+#.*)?[^\S\n]*$|^.*$/gm;

/**
 * The settings in a `.env` file. Other programs' lines are passed over. Parsers of this format pass over what they
 * cannot read too, and the command would then change another database, so a line of ours that is in doubt is an error.
 */
export function parseEnvFile(text: string, file: string): Record<string, string> {
  const found: Record<string, string> = {};
  for (const { 0: entry, 1: name, 2: quote, 3: quoted, 4: bare = '', index } of text.matchAll(ENTRY)) {
    const refuse = (fault: string): never => {
      throw new Refusal('invalid-input', `${file}, line ${text.slice(0, index).split('\n').length}: ${fault}`);
    };
    const word = (name ?? /^[^#\w]*(?:(?:export|set|env)\W+)?(\w+)/i.exec(entry)?.[1] ?? '').toUpperCase();
    if (!isOurs(word)) continue;
    if (name !== word) refuse(`write it as ${word}=VALUE`);
    const value = quoted ?? bare;
    if (!quote && /^["'`“”‘’]|#/.test(value)) refuse(`put the value of ${name} between two plain quotes`);
    if (quote !== "'" && /\$[{(\w]/.test(value))
      refuse(`${name} has a $, and variables are not filled in. If it is plain text, use single quotes`);
    if (word in found && found[word] !== value) refuse(`${name} is given twice`);
    found[word] = value;
  }
  return found;
}

export const readEnvFile = (file = '.env'): Record<string, string> =>
  existsSync(file) ? parseEnvFile(decodeText(readFileSync(file), file), file) : {};

/** Each layer fills in what those before it leave unset. A secret and its ARN count as one setting. */
export function layered(...layers: readonly Environment[]): Environment {
  const env: Record<string, string> = {};
  for (const layer of layers) {
    const given = Object.entries(layer).filter(([name, value]) => value && !env[name]);
    const twin = (name: string): string => (name.endsWith('_ARN') ? name.slice(0, -4) : `${name}_ARN`);
    Object.assign(env, Object.fromEntries(given.filter(([name]) => !(name.startsWith('JWT_') && env[twin(name)]))));
  }
  return env;
}

/** For the command and `npm start`: the real environment, then `.env`, then `defaults`. */
export function environment(defaults: Environment = {}): Environment {
  const env = layered(process.env, readEnvFile(), defaults);
  // The AWS SDK looks for these by itself.
  for (const name of Object.keys(env)) if (name.startsWith('AWS_')) process.env[name] = env[name];
  return env;
}
