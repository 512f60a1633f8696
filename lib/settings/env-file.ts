import { readFileSync, statSync } from 'node:fs';
import { ClientError } from '../base/client-error';
import { decodeText, UNREADABLE } from '../base/text';

/** A line of a `.env` file, which may be another program's. */
export interface Entry {
  name: string;
  value: string;
  /** Why the line is in doubt, with the file and the line's number. */
  fault: string | undefined;
}

/** A value between quotes, which may span lines, or a bare one. A comment starts at a `#` after white space. */
const ENTRY =
  /^[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*=[^\S\n]*(?:(["'`])((?:\\\2|(?!\2)[\s\S])*)\2|(.*?))(?:[^\S\n]+#.*)?[^\S\n]*$|^.*$/gm;

export function parseEnvFile(text: string, file: string): Entry[] {
  const entries: Entry[] = [];
  for (const { 0: line, 1: typed, 2: quote, 3: quoted, 4: bare = '', index } of text.matchAll(ENTRY)) {
    const name = (typed ?? /^[^#\w]*(?:(?:export|set|env)\W+)?(\w+)/i.exec(line)?.[1] ?? '').toUpperCase();
    const value = quoted ?? bare;
    const doubt = [
      typed !== name && `write it as ${name}=VALUE`,
      value.includes(UNREADABLE) && `the value of ${name} is not UTF-8 text. Save the file as UTF-8`,
      !quote && /^["'`“”‘’]|#/.test(value) && `put the value of ${name} between two plain quotes`,
      quote !== "'" &&
        /\$[{(\w]/.test(value) &&
        `${name} has a $, and variables are not filled in. If it is plain text, use single quotes`,
      entries.some((earlier) => earlier.name === name && earlier.value !== value) && `${name} is given twice`,
    ].find(Boolean);
    const fault = doubt ? `${file}, line ${text.slice(0, index).split('\n').length}: ${doubt}` : undefined;
    if (name) entries.push({ name, value, fault });
  }
  return entries;
}

/** A Python environment is often a folder of that name. */
export const isEnvFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;

export const readEnvFile = (file: string): Entry[] =>
  isEnvFile(file) ? parseEnvFile(decodeText(readFileSync(file), file, { lenient: true }), file) : [];

/**
 * Other parsers of this format ignore what they cannot read. The CLI would then change another database, so a
 * line that is needed and in doubt is an error.
 */
export function valuesOf(entries: readonly Entry[]): Record<string, string> {
  const fault = entries.find((entry) => entry.fault)?.fault;
  if (fault) throw new ClientError('invalid-input', fault);
  return Object.fromEntries(entries.map(({ name, value }) => [name, value]));
}
