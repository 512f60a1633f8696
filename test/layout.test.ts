import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from './support/machine';

const LIB = join(ROOT, 'lib');

/** For lib/ and each folder in it that has subfolders: each of these imports from itself, and from those to its right. */
const LAYERS = {
  '': 'index.ts > cli api cdk plugin testing > deploy stack traffic > route-files > authorizer > http > manage > access > identity > store > analysis > rules > paths > settings > base',
  analysis: 'lint preview who > engine',
  authorizer: 'events',
  cli: 'commands > output',
  manage: 'inspect > accounts policy',
  plugin: 'offline package > env',
  store: 'schema > accounts > history > policy > db',
};
const layerOf = (folder, name) =>
  (LAYERS[folder] ?? '').split(' > ').findIndex((layer) => layer.split(' ').includes(name));

const imports = readdirSync(LIB, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => {
    const found = readFileSync(join(LIB, file), 'utf8').matchAll(/(?:from |import |import\(|require\()'([^']+)'/g);
    return [...found].map(([, name]) => ({ name, from: file.split(sep), to: join(dirname(file), name).split(sep) }));
  });
const local = imports.filter(({ name }) => name.startsWith('.') && !name.endsWith('/package.json'));
const pointsDown = (folder, from, to) =>
  layerOf(folder, from) >= 0 && (from === to || layerOf(folder, to) > layerOf(folder, from));

test('imports between folders point one way, types included', () => {
  expect(local.length).toBeGreaterThan(200);
  expect(local.filter(({ from, to }) => !pointsDown('', from[0], to[0]))).toEqual([]);
});

test('imports between subfolders point one way', () => {
  const within = local.filter(({ from, to }) => from[0] === to[0] && from.length > 2 && to.length > 2);
  expect(within.length).toBeGreaterThan(100);
  expect(within.filter(({ from, to }) => !pointsDown(from[0], from[1], to[1]))).toEqual([]);
});

test('no file imports itself by way of others, types included', () => {
  const edges = local.map(({ from, to }) => [from.join('/').replace(/\.ts$/, ''), to.join('/')]);
  // An import can be in a cycle only if another leads to it, and another leads on from it.
  let left = edges;
  for (let count = 0; count !== left.length; ) {
    count = left.length;
    const importers = new Set(left.map(([from]) => from));
    const imported = new Set(left.map(([, to]) => to));
    left = left.filter(([from, to]) => importers.has(to) && imported.has(from));
  }
  expect(left).toEqual([]);
});

test('the paths, the rules and their analysis do no I/O', () => {
  const impure = /^node:|\/settings\/|\/base\/(log|deadline|yaml-file|read-text)/;
  expect(
    imports.filter(({ from, name }) => ['paths', 'rules', 'analysis'].includes(from[0]) && impure.test(name)),
  ).toEqual([]);
});

test("the architecture page lists every file of the authorizer's bundle, and no other, under its request", () => {
  const entryPoints = [join(ROOT, 'functions/authorizer.ts')];
  const options = { entryPoints, bundle: true, platform: 'node', packages: 'external', metafile: true, write: false };
  const [{ inputs }] = Object.values(buildSync(options).metafile.outputs);
  const bundled = Object.keys(inputs).filter((file) => !file.includes('lib/base/'));
  const section = readFileSync(join(ROOT, 'docs/maintainers/architecture.md'), 'utf8').split('\n## ')[1];
  expect(section.match(/[\w-]+\.ts\b/g).sort()).toEqual(bundled.map((file) => basename(file)).sort());
});
