import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const HANDLER_NAMES = ['authorizer', 'login', 'manage', 'console', 'preflight'] as const;
export type HandlerName = (typeof HANDLER_NAMES)[number];

const PART = `(${HANDLER_NAMES.join('|')})`;

/** The part that a handler would run, if the function's code is rolegate's `build` folder. */
export const prebuiltHandler = (handler: unknown): HandlerName | undefined =>
  new RegExp(`^(?:build/)?${PART}(?:-preloaded)?\\.handler$`).exec(String(handler))?.[1] as HandlerName | undefined;

function isRolegate(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) return /node_modules[/\\]rolegate$/.test(folder);
  return /^\s*"name":\s*"rolegate"/m.test(readFileSync(manifest, 'utf8'));
}

/**
 * The top-level statements of a file, without comments. Each property of `module.exports = { … }` becomes a statement of
 * its own. A file that cannot be parsed is one statement, and so is never taken for a plain re-export.
 */
function statementsOf(source: string): string[] {
  const { parse } = require('@babel/parser') as typeof import('@babel/parser');
  let file: ReturnType<typeof parse>;
  try {
    file = parse(source, { sourceType: 'unambiguous', plugins: ['typescript', 'decorators'] });
  } catch {
    return [`{${source}}`];
  }
  const characters = source.split('');
  for (const { start, end } of file.comments ?? []) characters.fill(' ', start, end);
  const textOf = ({ start, end }: { start?: number | null; end?: number | null }): string =>
    characters.slice(Number(start), Number(end)).join('').replace(/\s+/g, ' ').replace(/ ?;$/, '');

  return file.program.body.flatMap((statement) => {
    const assigned = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
    if (
      assigned?.type !== 'AssignmentExpression' ||
      assigned.right.type !== 'ObjectExpression' ||
      textOf(assigned.left) !== 'module.exports'
    )
      return textOf(statement);
    return assigned.right.properties.map((property) => `exports.${textOf(property).replace(/^(\w+) ?:/, '$1 =')}`);
  });
}

/** The part that a file re-exports under `name`, and the file's other statements. */
function findReExport(
  statements: readonly string[],
  name: string,
): { part: HandlerName; rest: string; local: string | undefined } | undefined {
  const find = (form: string): string[] => statements.map((text) => text.match(`^${form}$`)).find(Boolean) ?? [];
  const from = `['"]rolegate/${PART}['"]`;
  const exported = `(?:export const |(?:module\\.)?exports\\.)${name} ?= ?`;
  const [alias, local] = find(`${exported}(\\w+)`);
  const forms = [
    `${exported}require\\(${from}\\)\\.handler`,
    `export ?\\{ ?handler${name === 'handler' ? '' : ` as ${name}`} ?\\} ?from ?${from}`,
    ...(name === 'handler' ? [`module\\.exports ?= ?require\\(${from}\\)`, `export ?\\* ?from ?${from}`] : []),
    ...(local ? [`import ?\\{ ?handler as ${local} ?\\} ?from ?${from}`] : []),
  ];
  const [text, part] = forms.map(find).find((found) => found.length > 0) ?? [];
  if (!text) return undefined;
  const rest = statements.filter((other) => other !== text && !(other === alias && text.startsWith('import')));
  return { part: part as HandlerName, rest: rest.join('\n'), local };
}

/** The code of a Lambda handler such as `src/gate.login`. */
function codeOf(handler: unknown, folder: string): { path: string; name: string; source: string | undefined } {
  const [, file = '', name = ''] = /^(.+)\.(\w+)$/.exec(String(handler)) ?? [];
  const path = resolve(folder, file);
  const found = ['js', 'mjs', 'cjs', 'ts', 'mts']
    .map((type) => `${path}.${type}`)
    .find((one) => name && existsSync(one));
  return { path, name, source: found && readFileSync(found, 'utf8') };
}

export interface Use {
  part: HandlerName;
  /**
   * `unchanged`: the handler is one of the bundles, or a file re-exports it and does nothing else to it. `changed`: a file
   * re-exports it, and then touches it. `imported`: the handler's file imports the part, for any of its handlers.
   */
  how: 'unchanged' | 'changed' | 'imported';
}

/** The parts of rolegate that a handler uses. Undefined if its code cannot be found. */
export function usesOf(handler: unknown, folder: string): Use[] | undefined {
  const { path, name, source } = codeOf(handler, folder);
  const bundle = new RegExp(`[/\\\\](?:build|dist)[/\\\\]${PART}(?:-preloaded)?$`).exec(path)?.[1];
  if (bundle && name === 'handler' && isRolegate(dirname(dirname(path))))
    return [{ part: bundle as HandlerName, how: 'unchanged' }];
  if (source === undefined) return undefined;
  const statements = new RegExp(`rolegate/${PART}`).test(source) ? statementsOf(source) : [];
  const reExport = findReExport(statements, name);
  const imported = HANDLER_NAMES.filter((part) => statements.some((text) => text.includes(`rolegate/${part}`)));
  if (!reExport) return imported.map((part) => ({ part, how: 'imported' }));
  const { part, rest, local = name } = reExport;
  const others = rest.replace(/rolegate\/\w+['"]\)\.handler\b(?!\s*=)|\{\s*handler\s+as\b/g, '');
  const isTouched = new RegExp(
    `\\b(${name}|${local})\\b|\\b(exports|(?<!node:)module)\\b(?!\\.\\w)|rolegate/${part}`,
  ).test(others);
  return [{ part, how: isTouched ? 'changed' : 'unchanged' }];
}

/**
 * What a handler runs: a part of rolegate, certainly unchanged; `foreign` code that makes no mention of rolegate's
 * authorizer; or undefined if that cannot be detected.
 */
export function whatRuns(handler: unknown, folder: string): HandlerName | 'foreign' | undefined {
  const uses = usesOf(handler, folder);
  if (uses?.[0]?.how === 'unchanged') return uses[0].part;
  return uses?.every(({ part }) => part !== 'authorizer') ? 'foreign' : undefined;
}
