import { strictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { logLine } from '../lib/base/log';
import { toRulesFile } from '../lib/manage/policy/import-export';
import { ROOT } from '../test/support/machine';
import { figure, report, timed } from './measure';
import { type Call, callMix, rolesOf, ruleMix } from './mix';
import { stageWith } from './stage';

const LINES = 1_000_000;

const READ_AND_PARSE = `require('readline').createInterface({ input: require('fs').createReadStream(process.argv[1]) }).on('line', JSON.parse)`;
const REPORT_PEAK = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS / 1024))`;

function writeLog(file: string, calls: readonly Call[], pathOf: (call: Call, index: number) => string): void {
  const descriptor = openSync(file, 'w');
  for (let index = 0; index < LINES; index++) {
    const call = calls[index % calls.length] as Call;
    const line = logLine({
      event: 'decision',
      level: 'INFO',
      requestId: crypto.randomUUID(),
      extendedRequestId: index.toString(36).padStart(16, 'A'),
      user: `user${call.user}`,
      userId: call.user,
      roles: rolesOf(call.user),
      method: call.method,
      path: pathOf(call, index),
      route: '/{proxy+}',
      outcome: 'allow',
      reason: 'granted',
      rule: 1,
      revision: 22001061991711,
    });
    writeSync(descriptor, line);
  }
  closeSync(descriptor);
}

/** Digits would be taken for a value, and the paths would fall together. */
const word = (index: number): string => [...String(index)].map((digit) => 'abcdefghij'[Number(digit)]).join('');

export async function traffic(): Promise<void> {
  const { env } = await stageWith(1000);
  const mix = ruleMix(1000);
  const calls = callMix(mix, 200_000);
  const folder = mkdtempSync(join(tmpdir(), 'rolegate-traffic-'));
  const [log, rules, cli] = [join(folder, 'traffic.log'), join(folder, 'rules.json'), join(ROOT, 'dist/cli.js')];
  const proposed = { ...mix, rules: mix.rules.filter(({ id }) => Number(id) % 10 > 0) };
  writeFileSync(rules, JSON.stringify(toRulesFile({ ...proposed, settings: { ...mix.settings, unmatched: 'deny' } })));

  let peak = 0;
  const node = (...args: string[]): Promise<number> =>
    timed(() => {
      const { stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_PEAK, ...args], { env });
      if (args[0] !== cli) return;
      strictEqual(/Replayed ([\d,]+)/.exec(String(stdout))?.[1], figure(LINES));
      peak = Math.max(peak, Number(String(stderr)));
    });
  try {
    for (const [name, pathOf] of Object.entries({
      'spread over the rules': ({ path }: Call) => path,
      'every path different': ({ path }: Call, index: number) => `${index % 2 ? path : ''}/${word(index)}`,
    })) {
      writeLog(log, calls, pathOf);
      const base = await node('-e', READ_AND_PARSE, log);
      for (const [command, args] of Object.entries({ traffic: [log], plan: [rules, '--traffic', log] })) {
        const ms = await node(cli, command, ...args);
        report(`A million lines, ${name}, ${command}`, 'ms', ms, ['reading and JSON.parse', base]);
      }
    }
    console.log(`    the command peaked at ${figure(peak)} MB`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
