import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type BuildOptions, build, type OutputFile, type Plugin } from 'esbuild';
import { thirdPartyNotices } from './notices';

const ROOT = join(__dirname, '..');
const COMMON: BuildOptions = { absWorkingDir: ROOT, bundle: true, write: false, metafile: true, logLevel: 'warning' };

/** `import()` becomes `require()`, which spares a cold start the ES module loader. */
const NODE: BuildOptions = { ...COMMON, platform: 'node', target: 'node20', supported: { 'dynamic-import': false } };

/** Libraries that only some settings need. Each is a file of its own, which the others never read or parse. */
const LIBRARIES = [
  '@aws-sdk/client-rds-data',
  '@aws-sdk/client-secrets-manager',
  'aws-ssl-profiles',
  'iconv-lite',
  'jose',
  'minimatch',
  'mysql2',
  're2js',
  'refa',
];

/** These stay out of `build/`, all of which CDK and SAM deploy. */
const CLI_LIBRARIES = [
  '@aws-sdk/credential-provider-node',
  '@smithy/node-http-handler',
  '@smithy/shared-ini-file-loader',
  'https-proxy-agent',
  '@aws-sdk/client-cloudformation',
  '@aws-sdk/client-sts',
  '@babel/parser',
];

/** Leaves libraries out of a bundle, to be loaded from `folder`. */
const onDemand = (folder: string, libraries = LIBRARIES): Plugin => ({
  name: 'on-demand',
  setup({ onResolve }) {
    onResolve({ filter: new RegExp(`^(${libraries.join('|')})$`) }, ({ kind, path }) =>
      kind === 'entry-point' ? undefined : { path: `${folder}/${basename(path)}.js`, external: true },
    );
  },
});

const NOTICES = 'THIRD-PARTY-NOTICES.txt';
/** Every file that has gone into a bundle. */
const bundled = new Set<string>();

async function compile(options: BuildOptions): Promise<OutputFile[]> {
  const { outputFiles = [], metafile } = await build(options);
  for (const file of Object.keys(metafile?.inputs ?? {})) bundled.add(file);
  return outputFiles;
}

/** Each file is replaced in one step, because a server that runs beside this build may be reading it. */
async function emit(options: BuildOptions): Promise<void> {
  for (const { path, text } of await compile(options)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    renameSync(`${path}.${process.pid}`, path);
  }
}

async function forBrowser(entry: string): Promise<string | undefined> {
  const [file] = await compile({ ...COMMON, entryPoints: [entry], minify: true, target: 'es2022' });
  return file?.text;
}

/**
 * In a user's bundle that is an ES module, there is no `require` for the CommonJS in it: ours, and that of our
 * dependencies. esbuild then looks for a global one.
 */
const REQUIRE_IN_BUNDLE = `if (typeof __filename === 'undefined') globalThis.require ??= process.getBuiltinModule('node:module').createRequire(process.cwd() + '/');`;

/** What `rolegate/login` and the like export is the Lambda bundle itself. */
const handingOn = (name: string): Promise<void> =>
  emit({
    ...NODE,
    bundle: false,
    stdin: { contents: `${REQUIRE_IN_BUNDLE}\nmodule.exports = require('../build/${name}.js');` },
    outfile: `dist/${name}.js`,
  });

/** All libraries but SQLite's are bundled, so that the package adds next to nothing to a service's node_modules. */
async function buildAll(): Promise<void> {
  const [script, style, pageStyle] = await Promise.all(
    ['main.tsx', 'styles/index.css', 'styles/page.css'].map((file) => forBrowser(`console/${file}`)),
  );
  const exported = ['authorizer', 'login', 'manage', 'console'];
  const lambda: BuildOptions = { ...NODE, outdir: 'build', minify: true };
  const tool: BuildOptions = {
    ...NODE,
    outdir: 'dist',
    external: ['rolegate/package.json'],
    plugins: [onDemand('../build/libraries'), onDemand('./libraries', CLI_LIBRARIES)],
  };
  await Promise.all([
    ...exported.map(handingOn),
    emit({
      ...tool,
      entryPoints: { index: 'lib/index.ts', cli: 'lib/cli/main.ts', testing: 'lib/testing/index.ts' },
      banner: { js: `'use strict';\n${REQUIRE_IN_BUNDLE}` },
    }),
    emit({ ...tool, entryPoints: { cdk: 'lib/cdk/index.ts' }, external: ['aws-cdk-lib', 'constructs'] }),
    emit({
      ...tool,
      entryPoints: { serverless: 'lib/plugin/plugin.ts' },
      footer: { js: 'module.exports = module.exports.default;' },
    }),
    emit({
      ...lambda,
      entryPoints: ['functions/authorizer-preloaded.mts'],
      format: 'esm',
      outExtension: { '.js': '.mjs' },
    }),
    emit({
      ...lambda,
      define: { CONSOLE_ASSETS: JSON.stringify({ script, style }), PAGE_STYLE: JSON.stringify(pageStyle) },
      entryPoints: [...exported, 'preflight', 'hello'].map((name) => `functions/${name}.ts`),
      plugins: [onDemand('./libraries')],
    }),
    emit({
      ...lambda,
      entryPoints: LIBRARIES.map((name) => ({ in: name, out: `libraries/${basename(name)}` })),
      plugins: [onDemand('.')],
      mainFields: ['module', 'main'],
    }),
    emit({
      ...lambda,
      outdir: 'dist/libraries',
      entryPoints: CLI_LIBRARIES.map((name) => ({ in: name, out: basename(name) })),
      mainFields: ['module', 'main'],
    }),
  ]);
  writeFileSync(join(ROOT, NOTICES), thirdPartyNotices(ROOT, bundled));
}

/** Of these files, and of those in these folders. */
function hashOf(...names: string[]): string {
  const hash = createHash('sha256');
  for (const name of names) {
    const path = join(ROOT, name);
    const found = statSync(path, { throwIfNoEntry: false });
    if (found?.isFile()) hash.update(name).update(readFileSync(path));
    else if (found) hash.update(hashOf(...readdirSync(path).map((entry) => join(name, entry))));
  }
  return hash.digest('hex');
}

function hashOfBundles(): string {
  const isBundle = (name: string): boolean => /\.m?js$|^libraries$/.test(name);
  const bundlesIn = (folder: string): string[] =>
    (existsSync(join(ROOT, folder)) ? readdirSync(join(ROOT, folder)) : [])
      .filter(isBundle)
      .map((name) => join(folder, name));
  return hashOf(...bundlesIn('build'), ...bundlesIn('dist'), NOTICES);
}

/** Each start of the demo comes here, so the work is skipped if neither the sources nor the bundles have changed. */
async function main(): Promise<void> {
  const sources = hashOf(
    'console',
    'functions',
    'lib',
    'scripts',
    'package.json',
    'package-lock.json',
    'tsconfig.json',
  );
  const stamp = join(ROOT, 'build/.stamp');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === sources + hashOfBundles()) return;
  await buildAll();
  writeFileSync(stamp, sources + hashOfBundles());
}

main().catch((error: unknown) => {
  console.error(String(error));
  process.exitCode = 1;
});
