import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { isMap, isNode, isScalar, LineCounter, parseDocument, type YAMLError } from 'yaml';
import { messageOf } from './log';
import { type Location, Refusal } from './refusal';
import { decodeText } from './text';

export interface YamlFile {
  value: unknown;
  /** Runs `work`, and puts the file's name and the line in front of a refusal that has a location. */
  located<T>(work: () => T | Promise<T>): Promise<T>;
}

const ADVICE: Partial<Record<YAMLError['code'], string>> = {
  MULTIPLE_DOCS: 'the file has more than one document',
  DUPLICATE_KEY: 'this key is given twice',
};

/** What the line of a syntax error looks like, where the parser's own words would not lead to the cause. */
const HINTS: [line: RegExp, hint: string][] = [
  [/pattern: *[^'"\s]\S*[{[]/, 'A pattern with { } or [ ] in it needs quotes.'],
  [/^\s*```/, 'Remove the Markdown fence.'],
  [/^\s*\/[/*]/, 'A comment starts with #.'],
  [/\u00a0/, 'This line has a no-break space.'],
];

/** Reads YAML or JSON. The name `-` means standard input. */
export async function readYamlFile(name: string): Promise<YamlFile> {
  const bytes = await (name === '-' ? buffer(process.stdin) : readFile(name)).catch((error: unknown) => {
    throw new Refusal('invalid-input', `Cannot read ${name}: ${messageOf(error)}`);
  });
  const text = decodeText(bytes, name);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const refusal = (offset: number, message: string): Refusal =>
    new Refusal('invalid-input', `${name}, line ${lineAt(offset)}: ${message}`);

  const [error] = document.errors;
  if (error) {
    const line = text.split('\n')[lineAt(error.pos[0]) - 1] ?? '';
    const hints = HINTS.filter(([looks]) => looks.test(line)).map(([, hint]) => hint);
    throw refusal(error.pos[0], [ADVICE[error.code] ?? error.message, ...hints].join('. '));
  }

  if (document.contents === null) throw refusal(0, 'the file is empty');

  /** Where the key or item is, or else the nearest thing around it. */
  function offsetOf(at: Location): number {
    if (at.length === 0) return document.contents?.range[0] ?? 0;
    const parent = document.getIn(at.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === at.at(-1))?.key
      : document.getIn(at, true);
    return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(at.slice(0, -1));
  }

  const relocate = (error: unknown): never => {
    throw error instanceof Refusal && error.details.at ? refusal(offsetOf(error.details.at), error.message) : error;
  };
  return {
    value: document.toJS({ maxAliasCount: 100_000 }),
    located: (work) => Promise.resolve().then(work).catch(relocate),
  };
}
