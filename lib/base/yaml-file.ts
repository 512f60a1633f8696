import { getHeapStatistics } from 'node:v8';
import { isAlias, isMap, isNode, isScalar, LineCounter, parseDocument, visit, type YAMLError } from 'yaml';
import { ClientError, cliMessageOf, type Location } from './client-error';
import { MEGABYTE } from './read-text';

export interface YamlFile {
  value: unknown;
  /** Puts the file's name and the line in front of a refusal that has a location. */
  locate(error: unknown): unknown;
}

const ADVICE: Partial<Record<YAMLError['code'], string>> = {
  MULTIPLE_DOCS: 'the file has more than one document',
};

/** What the line of a syntax error looks like, where the parser's own words would not lead to the cause. */
const HINTS: [line: RegExp, hint: string][] = [
  [/pattern: *[^'"\s]\S*[{[]/, 'A pattern with { } or [ ] in it needs quotes.'],
  [/(allowEncoded|[gG]roups):.*[[,]\s*[%*]|^\s*- [%*]\s*$/, '% and * need quotes.'],
  [/pattern: *[*%@!&]/, 'A pattern that does not start with a slash needs quotes.'],
  [/^\s*```/, 'Remove the Markdown fence.'],
  [/^\s*\/[/*]/, 'A comment starts with #.'],
  [/\u00a0/, 'This line has a no-break space.'],
];

/** About what the parser keeps for each key, item or line, and for each character of a long value in quotes. */
const BYTES_A_NODE = 1000;
const BYTES_A_CHARACTER = 50;

/** Running out of memory would end the process with no word of why. */
function checkMemory(text: string, name: string, advice: string): void {
  const { total_available_size: free } = getHeapStatistics();
  const pieces = /[^:,\n[{]*[:,\n[{]?/y;
  for (let left = free; pieces.lastIndex < text.length; ) {
    const start = pieces.lastIndex;
    pieces.test(text);
    const length = pieces.lastIndex - start;
    if (length > MEGABYTE)
      throw new ClientError(
        'invalid-input',
        `${name}, line ${text.slice(0, start).split('\n').length}: this value is over 1 MB`,
      );
    left -= length > BYTES_A_NODE ? length * BYTES_A_CHARACTER : BYTES_A_NODE;
    if (left < 0)
      throw new ClientError(
        'invalid-input',
        `${name} has too many entries to be read in ${Math.round(free / MEGABYTE)} MB of memory. ${advice}To allow more memory, set NODE_OPTIONS=--max-old-space-size=MB.`,
      );
  }
}

const PLAIN_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)$/;

interface YamlOptions {
  /** A sentence on how large such a file may be. */
  limits?: string;
  /** Otherwise a tag such as `!Ref` is dropped, and what follows it is read as it stands. */
  refusesTags?: boolean;
}

/** Parses YAML or JSON. */
export function parseYaml(text: string, name: string, { limits = '', refusesTags }: YamlOptions = {}): YamlFile {
  checkMemory(text, name, limits && `${limits} `);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    uniqueKeys: false,
    logLevel: 'error',
  });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const refusal = (offset: number, message: string): ClientError =>
    new ClientError('invalid-input', `${name}, line ${lineAt(offset)}: ${message}`);

  const [error] = document.errors;
  if (error) {
    const line = text.split('\n')[lineAt(error.pos[0]) - 1] ?? '';
    const hints = HINTS.filter(([looks]) => looks.test(line)).map(([, hint]) => hint);
    throw refusal(error.pos[0], [ADVICE[error.code] ?? error.message, ...hints].join('. '));
  }

  if (document.contents === null) throw refusal(0, 'the file is empty');
  const anchors = new Set<string | undefined>();
  visit(document, {
    Node(_, node) {
      const [offset = 0] = node.range ?? [];
      if (isAlias(node)) {
        if (anchors.has(node.source)) return;
        throw refusal(offset, `YAML takes *${node.source} for an alias. A value that starts with * needs quotes`);
      }
      anchors.add(node.anchor);
      if (refusesTags && node.tag && !PLAIN_TAG.test(node.tag))
        throw refusal(
          offset,
          `rolegate does not evaluate the YAML tag ${node.tag}. Write the value itself, in quotes if it starts with !`,
        );
      // The parser's own check compares each key with all others.
      const seen = new Set<unknown>();
      for (const key of isMap(node) ? node.items.map((item) => item.key).filter(isScalar) : []) {
        if (seen.has(key.source)) throw refusal(key.range?.[0] ?? 0, 'this key is given twice');
        seen.add(key.source);
      }
    },
  });

  /** Where the key or item is, or else the nearest thing around it. */
  function offsetOf(at: Location): number {
    if (at.length === 0) return document.contents?.range[0] ?? 0;
    const parent = document.getIn(at.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === at.at(-1))?.key
      : document.getIn(at, true);
    return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(at.slice(0, -1));
  }

  return {
    value: document.toJS({ maxAliasCount: 100_000 }),
    locate: (error) =>
      error instanceof ClientError && error.details.at
        ? refusal(offsetOf(error.details.at), cliMessageOf(error))
        : error,
  };
}
