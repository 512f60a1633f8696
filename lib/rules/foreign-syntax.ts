// People bring patterns from Express, Flask, casbin, nginx and Spring's annotations. Read as Ant patterns, those match
// nothing, and the URL stays public. What cannot be meant literally is refused here, and what may be gets a warning.

export interface Foreign {
  problem: string;
  /** The pattern that was probably meant. A broken rule closes what is below its literal prefix. */
  meant: string;
}

const METHOD = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|ANY)(?:\s*,\s*[A-Z]+)*\s+(?=\/)/i;

/** Each is tried on the whole pattern, with any regular expression in braces blanked out. */
const FOREIGN: [looks: RegExp, why: string, meant: (text: string) => string][] = [
  [/^https?:\/\//i, 'it is a URL, where only the path belongs', () => ''],
  [
    /^[a-z]:[/\\]/i,
    'it is a Windows path, which Git Bash makes of an argument that starts with a slash (set MSYS_NO_PATHCONV=1)',
    (text) => /[/\\]Git(\/.*)/.exec(text)?.[1] ?? '',
  ],
  [/[,|]\s*["']?\/|[*}]\s+\/|\*\*\s*[,|]/, 'it is a list, and each pattern needs a rule of its own', () => ''],
  [METHOD, 'the methods belong in a field of their own', (text) => text.replace(METHOD, '')],
  [/^(["'`]).*\1$/, 'the quotes are no part of it', (text) => text.slice(1, -1)],
  [/[$#]\{/, 'it has a placeholder, which nothing fills in', () => ''],
  [
    /^(?:\^|location\s|(?:~\*?|=)\s)/,
    'it is a regular expression or an nginx location',
    (text) => text.replace(/^(location\s+)?(\^~|~\*?|=)?\s*\^?|\s*\{$|\$$/g, '').replace(/\/?\(?\.[*+]\)?$/, '/**'),
  ],
  [
    /(?:^|\/):[a-z_]\w*(?:[?*+(/]|[.-](?![\w-]*:(?:\/|$))|$)/i,
    'a variable is written in braces (and a colon that starts a segment as %3A)',
    (text) =>
      text
        .replace(/(?<=^|\/):\w+[*+?](?=\/|$)/g, '**')
        .replace(/(?<=^|[/.-]):(\w+)(?:\(([^/]*)\))?/g, (_, name, regex) => `{${name}${regex ? `:${regex}` : ''}}`),
  ],
  [
    /(?:^|\/)<\w+>|<\w+(?:\([^/]*\))?:\w+>/,
    'a variable is written in braces',
    (text) => text.replace(/<path:\w+>/g, '**').replace(/<(?:[^<>/]*:)?(\w+)>/g, '{$1}'),
  ],
  [
    /\{\w+\?\}/,
    'a variable cannot be optional, so this takes two rules or **',
    (text) => text.replace(/\{\w+\?\}/g, '**'),
  ],
  [/\?[\w.[\]-]+=/, 'rules see no query string', (text) => text.replace(/\?[\w.[\]-]+=.*/, '')],
];

const blanked = (text: string): string => text.replace(/\{(\w+):[^/]*\}/g, '{$1}');

export function foreignSyntax(text: string): Foreign | undefined {
  // Nearly all patterns are like this, and a large rule set is read on each cold start.
  if (/^(?:[\w/*.-]|\{\w+\})*$/.test(text)) return undefined;
  const plain = blanked(text);
  const [, why, mend] = FOREIGN.find(([looks]) => looks.test(plain)) ?? [];
  const meant = mend?.(text) ?? '';
  return why ? { problem: meant ? `${why}: write ${meant}` : why, meant } : undefined;
}

const DOUBTFUL: [looks: RegExp, warning: string][] = [
  [
    /\/\(?\.[*+]|\.\*\)|\.\+|\[[^/\]]*-[^/\]]*\]|\([^/]*\|[^/]*\)|\(\?|\$$/,
    'Looks like a regular expression, and is read as plain text. Write ** for any path, and {name:regex} for one segment.',
  ],
  [/\/\[[.\w[\]]+\](?:\/|$)/, 'Square brackets are plain text. A variable is written {name}.'],
  [/\{[^}/]*[,|][^}/]*\}/, 'Braces make a variable, which matches any segment. For alternatives write {name:a|b}.'],
  [/(?:^|\/)#/, 'A browser does not send what follows a #, so this matches only a path with %23 in it.'],
  [/#|%23|%3f|%20\/?$/i, 'A back end may cut a path at # or ?, or trim it, so the shorter path has to be allowed too.'],
  [/[^/]\*\*|\*\*[^/]/, '** crosses slashes only as a whole segment. Here it means *.'],
  [/[.-]:[a-z_]\w*(?:\/|$)/i, 'The colon is plain text. A variable is written {name}.'],
  [
    /^(?:[\w-]+\.)+[a-z]{2,}(?::\d+)?\/|^localhost\b/i,
    'Starts with what looks like a host, and rules see only the path.',
  ],
  [/[,\s]\/?[\w-]+\/\*\*.*,|\s\//, 'Looks like a list, and is read as one pattern.'],
];

/** Why a pattern that can be read may not mean what its author thinks. */
export function patternWarning(text: string): string | undefined {
  const type = /\{\w+:(int|long|float|guid|uuid|str|string|slug|path|alpha)\}/.exec(text)?.[1];
  if (type) return `What follows the colon is a regular expression, so this matches only the word "${type}".`;
  const plain = blanked(text.trim());
  return DOUBTFUL.find(([looks]) => looks.test(plain))?.[1];
}

/** Whether the last segment would also match deeper paths in Express, casbin or JAX-RS. */
export function seemsGreedy(text: string): boolean {
  return /(?:^|\/)(?:\*(?:splat|path|rest)?|\{\w+:\.\*\})\/?$/.test(text.trim());
}
