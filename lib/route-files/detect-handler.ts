import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const HANDLER_NAMES = ['authorizer', 'login', 'manage', 'console', 'preflight'] as const;
export type HandlerName = (typeof HANDLER_NAMES)[number];

const PART = `(${HANDLER_NAMES.join('|')})`;

function isRolegate(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) return /node_modules[/\\]rolegate$/.test(folder);
  return /^\s*"name":\s*"rolegate"/m.test(readFileSync(manifest, 'utf8'));
}

/** A statement at the top of a file, and not a branch's or a function's. */
const statement = (form: string): RegExp => new RegExp(`(?<=^|^\\S.*; ?)${form}\\s*(?:[;,}]|$)`, 'm');

/** The part that a file hands on under `name`, and the rest of the file. */
function findReExport(
  source: string,
  name: string,
): { part: HandlerName; rest: string; local: string | undefined } | undefined {
  const from = `['"]rolegate/${PART}['"]`;
  const exported = `(?:export const |(?:module\\.)?exports\\.)${name}\\s*=\\s*`;
  const [alias = '', local] = statement(`${exported}(\\w+)`).exec(source) ?? [];
  const forms = [
    `(?:${exported}|module\\.exports\\s*=\\s*\\{[^{}]*?\\b${name}\\s*:\\s*)require\\(${from}\\)\\.handler`,
    `export\\s*\\{\\s*handler${name === 'handler' ? '' : `\\s+as\\s+${name}`}\\s*\\}\\s*from\\s*${from}`,
    ...(name === 'handler'
      ? [`module\\.exports\\s*=\\s*require\\(${from}\\)`, `export\\s*\\*\\s*from\\s*${from}`]
      : []),
    ...(local ? [`import\\s*\\{\\s*handler\\s+as\\s+${local}\\s*\\}\\s*from\\s*${from}`] : []),
  ];
  const [text, part] = forms.map((form) => statement(form).exec(source)).find(Boolean) ?? [];
  if (!text) return undefined;
  const rest = source.replace(text, '');
  return { part: part as HandlerName, rest: text.startsWith('import') ? rest.replace(alias, '') : rest, local };
}

/** The code of a Lambda handler such as `src/gate.login`, without its comments. */
function codeOf(handler: unknown, folder: string): { path: string; name: string; source: string | undefined } {
  const [, file = '', name = ''] = /^(.+)\.(\w+)$/.exec(String(handler)) ?? [];
  const path = resolve(folder, file);
  const found = ['js', 'mjs', 'cjs', 'ts', 'mts']
    .map((type) => `${path}.${type}`)
    .find((one) => name && existsSync(one));
  return { path, name, source: found && readFileSync(found, 'utf8').replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, '') };
}

export interface Use {
  part: HandlerName;
  /**
   * `unchanged`: it is one of the bundles, or is handed on by a file that does nothing else to it. `changed`: it is
   * handed on, and then touched. `imported`: its file has the part, for whichever of its handlers.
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
  const handed = findReExport(source, name);
  if (!handed)
    return HANDLER_NAMES.filter((part) => source.includes(`rolegate/${part}`)).map((part) => ({
      part,
      how: 'imported',
    }));
  const { part, rest, local = name } = handed;
  const others = rest.replace(/rolegate\/\w+['"]\)\.handler\b(?!\s*=)|\{\s*handler\s+as\b/g, '');
  const isTouched = new RegExp(`\\b(${name}|${local})\\b|\\bexports\\b(?!\\.\\w)|rolegate/${part}`).test(others);
  return [{ part, how: isTouched ? 'changed' : 'unchanged' }];
}

/**
 * What a handler runs: a part of rolegate, certainly unchanged; `foreign` code that makes no mention of rolegate's
 * authorizer; or undefined if that cannot be told.
 */
export function whatRuns(handler: unknown, folder: string): HandlerName | 'foreign' | undefined {
  const uses = usesOf(handler, folder);
  if (uses?.[0]?.how === 'unchanged') return uses[0].part;
  return uses?.every(({ part }) => part !== 'authorizer') ? 'foreign' : undefined;
}
