import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from './support/machine';

/** A folder of lib/ imports from itself, and from the rows below its own. */
const ROWS = [
  ['index.ts'],
  ['cli', 'api', 'plugin', 'testing'],
  ...[
    'traffic',
    'route-files',
    'authorizer',
    'http',
    'manage',
    'access',
    'identity',
    'store',
    'analysis',
    'rules',
    'settings',
    'base',
  ].map((name) => [name]),
];
const LIB = join(ROOT, 'lib');
const placeOf = (path) => relative(LIB, path).split(sep)[0];
const rowOf = (place) => ROWS.findIndex((row) => row.includes(place));

const imports = readdirSync(LIB, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => {
    const path = join(LIB, file);
    const found = readFileSync(path, 'utf8').matchAll(/(?:from |import |import\(|require\()'([^']+)'/g);
    return [...found].map(([, name]) => ({
      file,
      name,
      own: placeOf(path),
      other: placeOf(join(dirname(path), name)),
    }));
  });

test('imports point one way, types included', () => {
  const local = imports.filter(({ name }) => name.startsWith('.') && !name.endsWith('/package.json'));
  expect(local.length).toBeGreaterThan(200);
  expect(local.filter(({ own, other }) => rowOf(own) < 0 || (own !== other && rowOf(other) <= rowOf(own)))).toEqual([]);
});

test('the rules and their analysis do no I/O', () => {
  const impure = /^node:|\/settings\/|\/base\/(log|deadline|yaml-file|read-text)/;
  expect(imports.filter(({ own, name }) => ['rules', 'analysis'].includes(own) && impure.test(name))).toEqual([]);
});

test("the architecture page lists every file of the authorizer's bundle, and no other, under its request", () => {
  const entryPoints = [join(ROOT, 'functions/authorizer.ts')];
  const options = { entryPoints, bundle: true, platform: 'node', packages: 'external', metafile: true, write: false };
  const [{ inputs }] = Object.values(buildSync(options).metafile.outputs);
  const bundled = Object.keys(inputs).filter((file) => !file.includes('lib/base/'));
  const section = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').split('\n## ')[1];
  expect(section.match(/[\w-]+\.ts\b/g).sort()).toEqual(bundled.map((file) => basename(file)).sort());
});
