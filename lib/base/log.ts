/** Every entry needs a level. Lambda treats a line without one as INFO, and drops it if the function is set to WARN. */
export type Log = (entry: { event: string; level: 'INFO' | 'WARN' | 'ERROR'; [field: string]: unknown }) => void;

/**
 * JSON escapes the ASCII control characters. These are the others that break a line or steer a terminal.
 * U+FFFD is among them so that a reader can tell a garbled line by it.
 */
const UNSAFE = /[\u007f-\u009f\u2028\u2029\ufffd]/g;

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function logLine(entry: Parameters<Log>[0], time = new Date()): string {
  return `${JSON.stringify({ ...entry, timestamp: time.toISOString() }).replace(UNSAFE, unicodeEscape)}\n`;
}

/** Not `console.log`, to which Lambda adds a prefix that is not JSON. */
export const log: Log = (entry) => {
  process.stdout.write(logLine(entry));
};

/** The message alone: a library's error may carry a whole query, and with it a hash. */
export function messageOf(error: unknown): string {
  const { message, code } = Object(error) as { message?: string; code?: string };
  return message || code || String(error);
}

const MAX_CAUSES = 5;

/** For `--verbose`: the stack of an error and of its causes. No other field is shown, since one may hold a statement. */
export function stackOf(error: unknown): string {
  const stacks: string[] = [];
  for (let one = error; one !== undefined && stacks.length <= MAX_CAUSES; one = Object(one).cause)
    stacks.push(String(Object(one).stack ?? messageOf(one)));
  return stacks.join('\nCaused by: ');
}
