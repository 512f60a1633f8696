import { execFileSync } from 'node:child_process';
import { inTurns, report, timed } from './measure';
import { ruleMix } from './mix';
import { stageWith } from './stage';

/** The CLI's `who` against its `user list`, each printing its text. */
export async function who(): Promise<void> {
  const { env } = await stageWith(1000);
  const run = (...args: string[]): string =>
    execFileSync(process.execPath, ['dist/cli.js', ...args], { env, encoding: 'utf8', maxBuffer: 2 ** 30 });
  const patterns = { one: String(ruleMix(1000).rules[500]?.pattern), all: '/**' };
  const times = await inTurns(
    {
      list: () => timed(() => run('user', 'list')),
      one: () => timed(() => run('who', patterns.one)),
      all: () => timed(() => run('who', patterns.all)),
    },
    3,
  );
  for (const name of ['one', 'all'] as const) {
    const lines = run('who', patterns[name]).split('\n').length.toLocaleString('en');
    report(`who ${patterns[name]}, with ${lines} lines`, 'ms', times[name], ['user list', times.list]);
  }
}
