import { strictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { preview } from '../lib/analysis/preview/preview';
import { toRulesFile } from '../lib/manage/policy/import-export';
import { compileDraft, type DraftRule, EMPTY_DRAFT } from '../lib/rules/draft';
import { ROOT } from '../test/support/machine';
import { figure, inTurns, report, timed } from './measure';
import { dice, OPTIONS, ruleMix } from './mix';
import { stageWith } from './stage';

const policyOf = (patterns: string[]): ReturnType<typeof compileDraft> =>
  compileDraft(
    { ...EMPTY_DRAFT, rules: patterns.map((pattern, id) => ({ id, pattern, methods: [], roles: [] })) },
    OPTIONS,
  );

export async function analysis(): Promise<void> {
  const { env } = await stageWith(10_000);
  const { rules, roles } = ruleMix(10_000);
  const roll = dice(1);
  const command = (args: string, file?: readonly DraftRule[]) => (): Promise<number> =>
    timed(() => {
      const input = file && JSON.stringify(toRulesFile({ ...EMPTY_DRAFT, rules: file, roles }));
      const { stdout, stderr } = spawnSync(process.execPath, [join(ROOT, 'dist/cli.js'), ...args.split(' ')], {
        env,
        input,
        maxBuffer: 2 ** 30,
      });
      strictEqual(String(stderr) + (/work limit/.exec(String(stdout)) ?? ''), '');
    });
  const shuffled = rules.map((rule) => ({ rule, key: roll(1e9) })).sort((a, b) => a.key - b.key);
  const { base, ...time } = await inTurns(
    {
      base: command('export'),
      'plan, 1 rule in 100 removed': command(
        'plan -',
        rules.filter(({ id }) => Number(id) % 100 > 0),
      ),
      'plan, all rules shuffled': command(
        'plan -',
        shuffled.map(({ rule }) => rule),
      ),
      lint: command('lint'),
    },
    3,
  );
  for (const [name, ms] of Object.entries(time)) report(`10,000 rules, ${name}`, 'ms', ms, ['export', base]);

  const tangled = policyOf([...'abcdefghijklmnopqrstuvwxyz'].map((letter) => `/**/${letter}/**/${letter}/*`));
  const ms = await timed(() => strictEqual(preview(policyOf(['/**']), tangled).complete, false));
  console.log(`    rules made to be intractable stop at the work limit after ${figure(ms)} ms`);
}

/** Its own part, so that the process's peak is that of these alone. */
export async function explosions(): Promise<void> {
  const many = (count: number, regex: (index: number) => string): string[] =>
    Array.from({ length: count }, (_, index) => `/{x:${regex(index)}}`);
  for (const [name, patterns] of Object.entries({
    'one with 2^400 states': many(1, () => '[ab]*a[ab]{400}'),
    '500 with 2^10 states each': many(500, (index) => `[ab]*a[ab]{9}${index}`),
    '500 over large Unicode classes': many(500, (index) => `\\pL*\\p{Lu}\\pL{8}${index}`),
  })) {
    const ms = await timed(() => strictEqual(preview(policyOf(['/**']), policyOf(patterns)).complete, false));
    console.log(`Regular expressions, ${name}: stopped after ${figure(ms)} ms`);
  }
  console.log(`    the process peaked at ${figure(process.resourceUsage().maxRSS / 1024)} MB`);
}
