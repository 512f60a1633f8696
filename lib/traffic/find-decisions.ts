// Whatever carries a log line leaves it a flat JSON object, and at most spells its quotes otherwise: \" within JSON,
// and "" within CSV. So no carrier is parsed. A field of ours is looked for, and its quote says how to read the rest.

import { type Fields, fieldsOf } from '../base/fields';
import { UNREADABLE } from '../base/text';

/** Two fields, since a line may have lost either end. */
const MARK = /(event|outcome)((?:\\{0,15}"){1,4}) *: *\2(?:decision|allow|deny|unauthenticated)\2/g;

/** No line of ours is longer, however it is spelled. */
const LONGEST = 64 * 1024;

interface Spelling {
  /** Matches an object from its opening brace. */
  object: RegExp;
  unwrap(text: string): string;
}

function spellingOf(quote: string): Spelling {
  const layers: ((text: string) => string)[] = [];
  let backslash = '\\';
  for (let rest = quote; rest.length > 1; ) {
    const isCsv = rest.endsWith('""');
    layers.push(isCsv ? (text) => text.replaceAll('""', '"') : (text) => JSON.parse(`"${text}"`));
    rest = isCsv ? rest.replaceAll('""', '"') : rest.replace(/\\(.)/g, '$1');
    if (!isCsv) backslash += backslash;
  }
  const [q, b] = [quote, backslash].map((text) => text.replaceAll('\\', '\\\\'));
  const between = '[^"\\\\{}]*';
  const plain = '[^"\\\\\\n]*';
  const string = `${q}${plain}(?:(?:${b}${b}|${b}${q}|(?!${q}|${b}${b}|${b}${q})\\\\)${plain})*${q}`;
  return {
    object: new RegExp(`\\{${between}(?:${string}${between})*\\}`, 'y'),
    unwrap: (text) => layers.reduce((inner, layer) => layer(inner), text),
  };
}

export interface DecisionFinder {
  write(text: string): void;
  end(): void;
}

/** `found` gets each decision in a text that comes in pieces, or undefined for one that is cut or garbled. */
export function decisionFinder(found: (line: Fields | undefined) => void): DecisionFinder {
  const spellings = new Map<string, Spelling>();
  let text = '';
  /** Up to where the text is done with. */
  let done = 0;
  /** The quote of a line that could not be read, while more of that line may follow. */
  let cutQuote: string | undefined;

  function objectAround(index: number, quote: string): Fields | undefined {
    const spelling = spellings.get(quote) ?? spellingOf(quote);
    spellings.set(quote, spelling);
    for (let start = index - 1; start >= Math.max(done, index - LONGEST); start--) {
      if (text[start] !== '{') continue;
      spelling.object.lastIndex = start;
      const [object] = spelling.object.exec(text) ?? [];
      if (object === undefined || start + object.length < index) continue;
      try {
        const fields = fieldsOf(JSON.parse(spelling.unwrap(object)));
        if (object.includes(UNREADABLE)) return undefined;
        done = start + object.length;
        return fields;
      } catch {
        return undefined;
      }
    }
    return undefined;
  }

  function take({ 0: mark, 1: field, 2: quote = '', index }: RegExpExecArray): void {
    if (cutQuote !== undefined && text.slice(done, index).includes('\n')) cutQuote = undefined;
    // A path may hold the text of a line. There it is quoted once more than the line around it.
    const isInPath = cutQuote !== undefined && quote.length > cutQuote.length;
    const line = isInPath ? undefined : objectAround(index, quote);
    if (line?.event === 'decision') found(line);
    if (!line) done = index + mark.length;
    if (isInPath) return;
    if (!line && (field === 'event' || cutQuote === undefined)) found(undefined);
    cutQuote = !line && field === 'event' ? quote : undefined;
  }

  function scanUpTo(limit: number): void {
    for (;;) {
      MARK.lastIndex = done;
      const mark = MARK.exec(text);
      if (!mark || mark.index >= limit) break;
      take(mark);
    }
    if (done < limit - LONGEST) {
      done = limit - LONGEST;
      cutQuote = undefined;
    }
    text = text.slice(done);
    done = 0;
  }

  return {
    write(piece) {
      text += piece;
      if (text.length > 4 * LONGEST) scanUpTo(text.length - LONGEST);
    },
    end: () => scanUpTo(text.length),
  };
}
