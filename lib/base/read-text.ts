import { closeSync, openSync, readSync } from 'node:fs';
import { ClientError } from './client-error';
import { messageOf } from './log';
import { decodeText } from './text';

export const MEGABYTE = 1024 * 1024;

/** As git writes one, or as an editor has indented it since. YAML and CSV would take it for a value. */
const CONFLICT_MARKER = /^([ \t]*(<{7}|>{7}|\|{7})( .*)?|={7})$/m;

/** A pipe has no size to ask for, so this stops once it has more than `most` bytes. */
function readUpTo(descriptor: number, most: number): Buffer {
  const bytes = Buffer.allocUnsafe(most + 1);
  let size = 0;
  for (let count = -1; count !== 0 && size <= most; size += count)
    count = readSync(descriptor, bytes, size, bytes.length - size, null);
  return bytes.subarray(0, size);
}

/** The name `-` means standard input. */
export function readText(name: string, maxMegabytes = 64): string {
  let bytes: Buffer;
  let opened: number | undefined;
  try {
    if (name !== '-') opened = openSync(name, 'r');
    bytes = readUpTo(opened ?? 0, maxMegabytes * MEGABYTE);
  } catch (error) {
    throw new ClientError('invalid-input', `Cannot read ${name}: ${messageOf(error)}`);
  } finally {
    if (opened !== undefined) closeSync(opened);
  }
  if (bytes.length > maxMegabytes * MEGABYTE)
    throw new ClientError('invalid-input', `${name} is over ${maxMegabytes} MB`);
  const text = decodeText(bytes, name);
  const conflict = CONFLICT_MARKER.exec(text);
  if (!conflict) return text;
  const line = text.slice(0, conflict.index).split('\n').length;
  throw new ClientError(
    'invalid-input',
    `${name}, line ${line}: this is the marker of a merge conflict. Resolve the conflict first`,
  );
}
