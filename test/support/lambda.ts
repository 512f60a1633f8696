import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { newFolder } from './cleanup';
import { findNode24 } from './programs';
import { mustRun } from './run';

/** Unzips an artifact somewhere with no node_modules. */
export function unzipped(zip) {
  const folder = newFolder();
  const files = unzipSync(readFileSync(zip));
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content);
  }
  return { folder, names: Object.keys(files) };
}

/** Packaging refuses a database on loopback. So it gets this name, which `invoke` turns back into loopback. */
const REMOTE_HOST = 'database.invalid';
export const remoteUrl = (url) => url.replace(/\/\/.*@[^:/]*/, `//${REMOTE_HOST}`);

/** Runs a function as Lambda would, with only its own settings. Gives each answer, or the message of what it threw. */
export async function invoke(folder, { Handler, Environment }, events) {
  const [file, handler] = Handler.split('.');
  const script = `(async () => {
    const loaded = await import('./${file}.' + ['js', 'mjs'].find((end) => require('node:fs').existsSync('${file}.' + end)));
    for (const event of ${JSON.stringify(events)}) {
      console.log('=' + JSON.stringify(await (loaded.default ?? loaded).${handler}(event).catch((error) => error.message)));
    }
  })()`;
  const env = JSON.parse(JSON.stringify(Environment?.Variables ?? {}).replace(REMOTE_HOST, '127.0.0.1'));
  const output = await mustRun(findNode24() ?? process.execPath, ['-e', script], {
    cwd: folder,
    env,
  });
  return output.match(/^=.*/gm).map((line) => JSON.parse(line.slice(1)));
}

/** What an offline CloudFormation validator has against a template, short of mere advice. */
export async function templateFaults(path) {
  const found = await (
    await fetch(process.env.TEST_VALIDATOR, { method: 'POST', body: path, headers: { Connection: 'close' } })
  ).json();
  return found.filter(({ severity }) => /fatal|error/i.test(severity));
}

export function templateAt(path) {
  const text = readFileSync(path, 'utf8');
  const { Resources } = JSON.parse(text);
  const all = (type) =>
    Object.values(Resources)
      .filter(({ Type }) => Type === `AWS::${type}`)
      .map(({ Properties }) => Properties);
  return { text, Resources, all };
}
