import { strictEqual } from 'node:assert';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { loadedPolicy } from '../lib/access/policy-cache';
import { readPolicy } from '../lib/store/policy/read';
import { restEvent } from '../test/support/events';
import { ROOT } from '../test/support/machine';
import { figure, inTurns, percentile, report, timed } from './measure';
import { delayed, type Stage, stageWith } from './stage';

const PACKAGED = join(ROOT, 'build/authorizer-preloaded.mjs');
const MEGABYTE = 1024 * 1024;
/** Lambda's newest version, where `.ci/run` has installed it, and then this one. */
const NODES = [join(ROOT, '.ci/platforms/nodejs-24/bin/node'), process.execPath].filter((path) => existsSync(path));

type Start = Record<'total' | 'own' | 'first' | 'peakMegabytes', number> & { effect: string; node: string };

/** Starts a process as Lambda would. It says when its first answer came: since Node began, since it was ready, and since the request. */
async function coldStart(
  stage: Stage,
  bundle: string,
  env: Record<string, string> = stage.env,
  node = NODES[0] as string,
): Promise<Start> {
  const event = restEvent('/hello', { token: stage.tokenFor({ user: 1 }) });
  const script = `const ready = performance.now();
    Promise.resolve(${bundle.endsWith('.mjs') ? 'import' : 'require'}(${JSON.stringify(bundle)})).then(async ({ handler }) => {
      const asked = performance.now();
      const answer = await handler(${JSON.stringify(event)});
      const total = performance.now();
      const [effect, peakMegabytes] = [answer.policyDocument?.Statement[0].Effect, process.resourceUsage().maxRSS / 1024];
      console.log(JSON.stringify({ total, own: total - ready, first: total - asked, effect, peakMegabytes, node: process.version }));
      process.exit();
    });`;
  // Through a shell, or the peak would start at this process's size.
  const running = promisify(execFile)('sh', ['-c', '"$0"; true', node], { env });
  running.child.stdin?.end(script);
  return JSON.parse((await running).stdout.trim().split('\n').at(-1) as string);
}

/** The settings of a deployed stage, whose key and database password are in a stand-in for Secrets Manager. */
async function deployed({ env }: Stage): Promise<Record<string, string>> {
  const arn = (name: string): string => `arn:aws:secretsmanager:us-east-1:123456789012:secret:${name}`;
  const secrets = {
    [arn('key')]: env.JWT_SECRET,
    [arn('database')]: JSON.stringify({ username: 'root', password: '' }),
  };
  const server = createServer(async (request, response) => {
    const { SecretId } = (await json(request)) as { SecretId: string };
    response.end(JSON.stringify({ SecretString: secrets[SecretId] }));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    DATABASE_URL: env.DATABASE_URL.replace('root@', ''),
    DATABASE_SECRET_ARN: arn('database'),
    JWT_SECRET_ARN: arn('key'),
    AWS_ENDPOINT_URL_SECRETS_MANAGER: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    AWS_ACCESS_KEY_ID: 'dummy',
    AWS_SECRET_ACCESS_KEY: 'dummy',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

export async function cold(): Promise<void> {
  const stage = await delayed(await stageWith(1000));
  const outfile = join(ROOT, 'build/bench/bare.js');
  const contents = `exports.jwt = require('jsonwebtoken');
    const { createConnection } = require('mysql2');
    exports.handler = () => new Promise((resolve, reject) =>
      createConnection(process.env.DATABASE_URL).query('SELECT 1', (error, rows) => (error ? reject(error) : resolve(rows))));`;
  buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, minify: true, platform: 'node', outfile });
  const env = await deployed(stage);
  for (const node of NODES) await compare(stage, env, outfile, node);
}

async function compare(stage: Stage, env: Record<string, string>, bareBundle: string, node: string): Promise<void> {
  const [ours, bare]: [Start[], Start[]] = [[], []];
  for (let turn = 0; turn < 51; turn++) {
    ours.push(await coldStart(stage, PACKAGED, env, node));
    bare.push(await coldStart(stage, bareBundle, stage.env, node));
  }
  strictEqual(ours[0]?.effect, 'Allow');
  const median = (runs: Start[], part: 'total' | 'own' | 'first'): number =>
    percentile(
      runs.map((run) => run[part]),
      0.5,
    );
  const name = `Cold start with 1 ms of delay and two secrets, 1,000 rules, Node ${ours[0]?.node}`;
  report(name, 'ms', median(ours, 'total'), ['a bare bundle', median(bare, 'total')]);
  report("The same, less Node's own start", 'ms', median(ours, 'own'), ['a bare bundle', median(bare, 'own')]);
  report('Left to the first request', 'ms', median(ours, 'first'), ['the whole', median(ours, 'total')]);
}

export async function loading(): Promise<void> {
  const [small, large] = [await stageWith(10_000), await stageWith(100_000)];
  async function contender(stage: Stage): Promise<Record<'time' | 'memory', () => Promise<number>>> {
    const services = await stage.services();
    const load = async (): Promise<unknown> => loadedPolicy(await readPolicy(services.db), services.settings);
    const heap = (): number => {
      globalThis.gc?.();
      return process.memoryUsage().heapUsed / MEGABYTE;
    };
    const kept: unknown[] = [];
    return {
      time: () => timed(load),
      async memory() {
        kept.length = 0;
        const before = heap();
        kept.push(await load());
        return heap() - before;
      },
    };
  }
  const [few, many] = [await contender(small), await contender(large)];
  const time = await inTurns({ few: few.time, many: many.time });
  report('Load time, 100,000 rules', 'ms', time.many, ['10,000 rules', time.few]);
  const memory = await inTurns({ few: few.memory, many: many.memory }, 3);
  report('Memory kept, 100,000 rules', 'MB', memory.many, ['10,000 rules', memory.few]);
  const { total, peakMegabytes } = await coldStart(large, PACKAGED);
  console.log(`    the packaged authorizer starts in ${figure(total)} ms, and peaks at ${figure(peakMegabytes)} MB`);
}
