import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';

const COMMON: BuildOptions = { absWorkingDir: join(__dirname, '..'), bundle: true, write: false, logLevel: 'warning' };

/** `import()` becomes `require()`, which spares a cold start the ES module loader. */
const NODE: BuildOptions = { ...COMMON, platform: 'node', target: 'node20', supported: { 'dynamic-import': false } };

/** Libraries that only some settings need. Each is a file of its own, which the others never read or parse. */
const ON_DEMAND = [
  '@aws-sdk/client-rds-data',
  '@aws-sdk/client-secrets-manager',
  'aws-ssl-profiles',
  'mysql2',
  're2js',
];
const fileOf = (library: string): string => `libraries/${library.replace(/.*\//, '')}`;

const onDemand: Plugin = {
  name: 'on-demand',
  setup({ onResolve }) {
    onResolve({ filter: new RegExp(`^(${ON_DEMAND.join('|')})$`) }, ({ path }) => ({
      path: `./${fileOf(path)}.js`,
      external: true,
    }));
  },
};

/** Each file is replaced in one step, because a server that runs beside this build may be reading it. */
async function emit(options: BuildOptions): Promise<void> {
  for (const { path, contents, text } of (await build(options)).outputFiles ?? []) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, contents, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    renameSync(`${path}.${process.pid}`, path);
  }
}

async function forBrowser(entry: string): Promise<string | undefined> {
  const { outputFiles } = await build({ ...COMMON, entryPoints: [entry], minify: true, target: 'es2022' });
  return outputFiles?.[0]?.text;
}

const functions = (...names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, `functions/${name}.ts`]));

async function main(): Promise<void> {
  const [script, style] = await Promise.all([forBrowser('console/main.tsx'), forBrowser('console/styles/index.css')]);
  const define = { CONSOLE_ASSETS: JSON.stringify({ script, style }) };
  const exported = functions('authorizer', 'login', 'manage', 'console');
  const lambda: BuildOptions = { ...NODE, outdir: 'build', minify: true };
  await Promise.all([
    // The npm package, which leaves its dependencies to npm.
    emit({
      ...NODE,
      define,
      entryPoints: { ...exported, index: 'lib/index.ts', cli: 'lib/cli/main.ts' },
      outdir: 'dist',
      packages: 'external',
    }),
    // What serverless.yml runs and deploys, which needs no node_modules.
    emit({ ...lambda, define, entryPoints: { ...exported, ...functions('hello') }, plugins: [onDemand] }),
    emit({
      ...lambda,
      entryPoints: ON_DEMAND.map((library) => ({ in: library, out: fileOf(library) })),
      mainFields: ['module', 'main'],
    }),
  ]);
}

main().catch((error: unknown) => {
  console.error(String(error));
  process.exitCode = 1;
});
