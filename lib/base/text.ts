import { ClientError } from './client-error';

/** What a lenient decoder gives for a byte that it cannot read. */
export const UNREADABLE = '\uFFFD';

/** By byte-order mark, or by where UTF-16 puts its zeros. Any other code page would be a guess. */
export function encodingOf([first, second, third, fourth]: Buffer, name: string): Encoding {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new ClientError('invalid-input', `${name} is in UTF-32, or is not text. Save it as UTF-8.`);
  }
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8';
}

/**
 * For each encoding: its line end, and what text in the other encoding looks like. Both are in bytes. UTF-8 within
 * UTF-16 shows as a run of ASCII bytes at the start of a line, or before a line end that is only one byte long.
 */
const MIXED = {
  'utf-8': ['\n', /\0[ -~]\0[ -~]\0/],
  'utf-16le': ['\n\0', /(?<=\n\0)(\xef\xbb\xbf)?[\t\r\n -~]{8}|[\t\r -~]{12}\n(?!\0)/],
  'utf-16be': ['\0\n', /(?<=\0\n)(\xef\xbb\xbf)?[\t\r\n -~]{8}|[\t\r -~]{12}\n/],
} as const;
type Encoding = keyof typeof MIXED;

/**
 * Gives a function that takes a file's bytes, in pieces, and throws where the encoding changes. The appended lines would
 * otherwise decode as noise, and be ignored.
 */
export function oneEncodingCheck(encoding: Encoding, name: string): (piece: Buffer) => void {
  const [lineEnd, otherEncoding] = MIXED[encoding];
  const linesIn = (bytes: string): number => bytes.split(lineEnd).length - 1;
  let line = 1;
  // A sign may straddle two pieces.
  let overlap = '';
  return (piece) => {
    const bytes = overlap + piece.toString('latin1');
    const index = bytes.search(otherEncoding);
    line += linesIn(index < 0 ? bytes : bytes.slice(0, index)) - linesIn(overlap);
    overlap = bytes.slice(-16);
    if (index < 0) return;
    const change = encoding === 'utf-8' ? 'from UTF-8 to UTF-16' : 'from UTF-16 to UTF-8';
    throw new ClientError(
      'invalid-input',
      `${name}, line ${line}: the encoding changes ${change}. Windows PowerShell's > and >> write UTF-16, and other tools append UTF-8. Write the whole file in one encoding.`,
    );
  };
}

export function decodeText(bytes: Buffer, name: string, { lenient = false } = {}): string {
  const encoding = encodingOf(bytes, name);
  oneEncodingCheck(encoding, name)(bytes);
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

/** The first few, and how many more there are. */
export function some(names: readonly string[], most = 5): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
