import { execFileSync } from 'node:child_process';
import { inTurns, report, timed } from './measure';
import { ROLES, rolesOf, ruleMix, USERS } from './mix';
import { stageWith } from './stage';

const ALL_USERS = 100_000;

/** The CLI's `who` against its `user list`, each printing its text. */
export async function who(): Promise<void> {
  const { direct, env } = await stageWith(1000);
  for (let first = USERS + 1; first <= ALL_USERS; first += 2000) {
    const ids = Array.from({ length: Math.min(2000, ALL_USERS - first + 1) }, (_, index) => first + index);
    await direct.query('INSERT INTO `user` (id, username, password) VALUES ?', [
      ids.map((id) => [id, `user${id}`, '']),
    ]);
    const links = ids.flatMap((id) => rolesOf(id).map((role) => [id, ROLES.indexOf(role) + 1]));
    await direct.query('INSERT INTO user_role (uid, rid) VALUES ?', [links]);
  }
  await direct.query('ANALYZE TABLE `user`, user_role');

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
