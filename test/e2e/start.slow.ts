import { appendFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { copyOfCheckout } from '../support/checkout';
import { later } from '../support/cleanup';
import { open } from '../support/database';
import { waitFor } from '../support/machine';
import { startServer } from '../support/offline';
import { mustRun } from '../support/run';

async function started(env, cwd) {
  const server = await startServer(env, { cwd });
  later(server.stop);
  return server;
}

const isAlive = async (group) =>
  (await mustRun('ps', ['-A', '-o', 'pgid=,stat=']))
    .split('\n')
    .some((line) => Number.parseInt(line, 10) === group && !line.includes('Z'));

test('a fresh clone sets itself up, keeps its data and tokens over a restart, and leaves no process behind', async () => {
  const clone = await copyOfCheckout({ bare: true });
  const first = await started({ npm_config_prefer_offline: 'true' }, clone);
  await waitFor(() => first.output().includes('demo users'), first.output);
  const suggested = first
    .output()
    .match(/^ {2}(TOKEN|curl).*/gm)
    .join('\n');
  expect(await mustRun('sh', ['-c', suggested], { env: { no_proxy: '127.0.0.1' } })).toMatch(/^hello user.*403.*401/);
  const token = await first.tokenOf('user');
  await (await open(`sqlite:${join(clone, '.rolegate/rolegate.db')}`)).execute('DELETE FROM menu_role WHERE mid = 2');
  await first.stop();
  await waitFor(
    async () => !(await isAlive(first.pid)),
    () => 'a process is left',
    10_000,
  );

  const second = await started({}, clone);
  expect([await second.status('/guest/hello', token), await second.status('/user/hello', token)]).toEqual([200, 403]);
  expect(second.output()).not.toContain('Installing');
}, 600_000);

test('a build is skipped only while the sources and the bundles are as it left them', async () => {
  const cwd = await copyOfCheckout();
  const bundle = join(cwd, 'build/hello.js');
  const built = async () => {
    await mustRun(process.execPath, ['--import', 'tsx', 'scripts/build.ts'], { cwd });
    return statSync(bundle).mtimeMs;
  };
  expect(await built()).toBe(await built());
  rmSync(bundle);
  await built();
  appendFileSync(join(cwd, 'functions/hello.ts'), "export const added = 'an edit';");
  await built();
  expect(readFileSync(bundle, 'utf8')).toContain('an edit');
});
