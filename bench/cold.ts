import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { loadPolicyWith } from '../lib/access/live-policy';
import { restEvent } from '../test/support/events';
import { ROOT } from '../test/support/machine';
import { figure, inTurns, percentile, report, timed } from './measure';
import { type Stage, stageWith } from './stage';

const PACKAGED = join(ROOT, 'build/authorizer.js');
const MEGABYTE = 1024 * 1024;

/** Starts a process as Lambda would, and says when its first answer came: since Node began, and since it was ready. */
function coldStart(
  stage: Stage,
  bundle: string,
): { total: number; own: number; peakMegabytes: number; effect: string } {
  const event = restEvent('/hello', { token: stage.tokenFor({ user: 1 }) });
  const script = `const ready = performance.now();
    require(${JSON.stringify(bundle)}).handler(${JSON.stringify(event)}).then((answer) => {
      const total = performance.now();
      const effect = answer.policyDocument?.Statement[0].Effect;
      console.log(JSON.stringify({ total, own: total - ready, effect, peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
      process.exit();
    });`;
  // Through a shell, or the peak would start at this process's size.
  const output = execFileSync('sh', ['-c', '"$0"; true', process.execPath], { env: stage.env, input: script });
  return JSON.parse(String(output).trim().split('\n').at(-1) as string);
}

export async function cold(): Promise<void> {
  const stage = await stageWith(1000);
  const outfile = join(ROOT, 'build/bench/bare.js');
  const contents = `exports.jwt = require('jsonwebtoken');
    const { createConnection } = require('mysql2');
    exports.handler = () => new Promise((resolve, reject) =>
      createConnection(process.env.DATABASE_URL).query('SELECT 1', (error, rows) => (error ? reject(error) : resolve(rows))));`;
  buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, minify: true, platform: 'node', outfile });
  strictEqual(coldStart(stage, PACKAGED).effect, 'Allow');
  const runs = new Map<string, ReturnType<typeof coldStart>[]>([
    [PACKAGED, []],
    [outfile, []],
  ]);
  for (let turn = 0; turn < 101; turn++) for (const [bundle, results] of runs) results.push(coldStart(stage, bundle));
  const median = (bundle: string, part: 'total' | 'own'): number =>
    percentile(runs.get(bundle)?.map((run) => run[part]) ?? [], 0.5);
  report('Cold start, 1,000 rules', 'ms', median(PACKAGED, 'total'), ['a bare bundle', median(outfile, 'total')], {
    within: 1.25,
  });
  report("The same, less Node's own start", 'ms', median(PACKAGED, 'own'), ['a bare bundle', median(outfile, 'own')]);
}

export async function loading(): Promise<void> {
  const [small, large] = [await stageWith(10_000), await stageWith(100_000)];
  async function contender(stage: Stage): Promise<Record<'time' | 'memory', () => Promise<number>>> {
    const services = await stage.services();
    const load = (): Promise<unknown> => loadPolicyWith(services, async () => {});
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
  report('Load time, 100,000 rules', 'ms', time.many, ['10,000 rules', time.few], { within: 12 });
  const memory = await inTurns({ few: few.memory, many: many.memory }, 3);
  report('Memory kept, 100,000 rules', 'MB', memory.many, ['10,000 rules', memory.few], { within: 12 });
  const { total, peakMegabytes } = coldStart(large, PACKAGED);
  console.log(`    the packaged authorizer starts in ${figure(total)} ms, and peaks at ${figure(peakMegabytes)} MB`);
}
