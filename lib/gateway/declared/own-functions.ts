import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const PARTS = ['authorizer', 'login', 'manage', 'console', 'preflight'] as const;
export type Part = (typeof PARTS)[number];

const PART = `(${PARTS.join('|')})`;

function isRolegate(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) return /node_modules[/\\]rolegate$/.test(folder);
  return /^\s*"name":\s*"rolegate"/m.test(readFileSync(manifest, 'utf8'));
}

/** The ways of handing a handler on unchanged. One that is wrapped may serve anything. */
function handedOn(source: string, name: string): string | undefined {
  const from = `['"]rolegate/${PART}['"]`;
  const local = new RegExp(`(?:export const |exports\\.)${name}\\s*=\\s*(\\w+)\\s*(?:;|$)`, 'm').exec(source)?.[1];
  const forms = [
    `(?:exports\\.|export const |[{,]\\s*)${name}\\s*[=:]\\s*require\\(${from}\\)\\.handler\\s*(?:[;,}]|$)`,
    `export\\s*\\{\\s*handler${name === 'handler' ? '' : `\\s+as\\s+${name}`}\\s*\\}\\s*from\\s*${from}`,
    ...(name === 'handler'
      ? [`module\\.exports\\s*=\\s*require\\(${from}\\)\\s*(?:;|$)`, `export\\s*\\*\\s*from\\s*${from}`]
      : []),
    ...(local ? [`import\\s*\\{\\s*handler\\s+as\\s+${local}\\s*\\}\\s*from\\s*${from}`] : []),
  ];
  return forms.map((form) => new RegExp(form, 'm').exec(source)?.[1]).find(Boolean);
}

/**
 * What a Lambda handler such as `src/gate.login` runs: a part of rolegate, as one of its bundles or handed on by a file
 * of the user's; `foreign` code that makes no mention of rolegate's authorizer; or undefined if that cannot be told.
 */
export function whatRuns(handler: unknown, folder: string): Part | 'foreign' | undefined {
  const [, file, name] = /^(.+)\.(\w+)$/.exec(String(handler)) ?? [];
  if (file === undefined || name === undefined) return undefined;
  const path = resolve(folder, file);
  const bundle = new RegExp(`[/\\\\](?:build|dist)[/\\\\]${PART}(?:-preloaded)?$`).exec(path)?.[1];
  if (bundle && name === 'handler' && isRolegate(dirname(dirname(path)))) return bundle as Part;

  const found = ['js', 'mjs', 'cjs', 'ts', 'mts']
    .map((extension) => `${path}.${extension}`)
    .find((candidate) => existsSync(candidate));
  if (!found) return undefined;
  const source = readFileSync(found, 'utf8').replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, '');
  return (
    (handedOn(source, name) as Part | undefined) ?? (source.includes('rolegate/authorizer') ? undefined : 'foreign')
  );
}
