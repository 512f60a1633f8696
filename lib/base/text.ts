import { ClientError } from './client-error';

/** What a lenient decoder gives for a byte that it cannot read. */
export const UNREADABLE = '\uFFFD';

/** By byte-order mark, or by where UTF-16 puts its zeros. Any other code page would be a guess. */
export function encodingOf([first, second, third, fourth]: Buffer, name: string): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new ClientError('invalid-input', `${name} is in UTF-32, or is not text. Save it as UTF-8.`);
  }
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8';
}

export function decodeText(bytes: Buffer, name: string, { lenient = false } = {}): string {
  const encoding = encodingOf(bytes, name);
  try {
    return new TextDecoder(encoding, { fatal: !lenient }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    const line = (new TextDecoder(encoding).decode(bytes).split(UNREADABLE)[0] ?? '').split('\n').length;
    throw new ClientError(
      'invalid-input',
      `${name}, line ${line}: this is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`,
    );
  }
}
