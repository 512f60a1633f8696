import { createInterface } from 'node:readline';
import { ClientError } from '../../base/client-error';
import { unicodeEscape } from '../../base/log';
import { decodeText } from '../../base/text';

/** Names and patterns come from the database, and must not be able to steer the terminal or start a line. */
export const escaped = (text: string): string => text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, unicodeEscape);

export const printable = (lines: readonly string[]): string => lines.map((line) => `${escaped(line)}\n`).join('');

let status = '';

/** Shows on a terminal what is being done, until the next call. With no text, it clears the line. */
export function progress(text: string): void {
  if (!process.stderr.isTTY || text === status) return;
  status = text;
  process.stderr.write(`\r\x1b[K${text.slice(0, (process.stderr.columns || 80) - 1)}`);
}

/** For a part of a long result. It resolves when the reader has taken the text. */
export async function print(text: string): Promise<void> {
  progress('');
  await new Promise((resolve) => process.stdout.write(text, resolve));
}

/** For what is not the command's result. */
export function note(line: string): void {
  progress('');
  process.stderr.write(printable([`rolegate: ${line}`]));
}

/** Anything but yes is no, and so is the end of the input. */
export async function confirm(question: string): Promise<boolean> {
  if (process.stdin.readableEnded) return false;
  progress('');
  process.stderr.write(`${question} [y/N] `);
  const lines = createInterface({ input: process.stdin });
  const { value } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) process.stderr.write('\n');
  return /^y(es)?$/i.test(String(value).trim());
}

const MAX_INPUT_BYTES = 65_536;

async function readInput(): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_INPUT_BYTES)
      throw new ClientError('invalid-input', `Standard input has over ${MAX_INPUT_BYTES} bytes`);
  }
  return bytes;
}

/** From a prompt, or from standard input. Never from an argument, which other users and the shell's history can see. */
export async function readSecret(what: 'Password' | 'Token', message = `${what}:`): Promise<string> {
  progress('');
  if (process.stdin.isTTY) return (await import('@inquirer/password')).default({ message }, { output: process.stderr });
  const secret = decodeText(await readInput(), `The ${what.toLowerCase()}`).replace(/\n$/, '');
  if (secret.includes('\n'))
    throw new ClientError(
      'invalid-input',
      `Standard input has more than one line, and should hold the ${what.toLowerCase()} alone`,
    );
  return secret;
}

export async function readPassword(): Promise<string> {
  const password = await readSecret('Password');
  if (process.stdin.isTTY && password !== (await readSecret('Password', 'Again:')))
    throw new ClientError('invalid-input', 'The two passwords differ');
  return password;
}
