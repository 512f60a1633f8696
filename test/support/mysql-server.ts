import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { findProgram, freePort, waitFor } from './machine';

export const MYSQLD = process.env.TEST_MYSQLD ?? findProgram('mariadbd', 'mysqld');

/** Most of a test's time is in making tables, and nothing here has to outlast the machine. */
const NO_SYNC = [
  '--innodb-flush-log-at-trx-commit=2',
  '--innodb-flush-method=nosync',
  '--innodb-file-per-table=0',
  '--loose-debug-no-sync',
  '--loose-sync-frm=0',
];

export interface MysqlServer {
  /** Of the root user, with no database. */
  url: string;
  start(): Promise<void>;
  stop(signal?: NodeJS.Signals): Promise<void>;
  signal(signal: NodeJS.Signals): void;
  remove(): Promise<void>;
}

/** A throwaway server on a free loopback port. */
export async function startMysqlServer(options: string[] = []): Promise<MysqlServer> {
  if (!MYSQLD) throw new Error('Neither mariadbd nor mysqld is installed');
  const program = MYSQLD;
  const folder = mkdtempSync(join(tmpdir(), 'rolegate-mysql-'));
  const port = await freePort();
  const url = `mysql://root@127.0.0.1:${port}`;
  const common = ['--no-defaults', `--datadir=${folder}/data`, `--user=${userInfo().username}`];
  common.push(...NO_SYNC);
  const version = String(execFileSync(program, ['--version']));
  // conda-forge's MySQL 5.7 looks for its messages where it was built.
  if (/Ver 5\.7.*conda-forge/.test(version)) common.push(`--lc-messages-dir=${join(program, '../../share/mysql')}`);
  const installer = /MariaDB/.test(version)
    ? ([
        findProgram('mariadb-install-db', 'mysql_install_db'),
        '--auth-root-authentication-method=normal',
        '--skip-test-db',
      ] as const)
    : ([program, '--initialize-insecure'] as const);
  execFileSync(installer[0] ?? 'mariadb-install-db', [...common, ...installer.slice(1)] as string[], { stdio: 'pipe' });

  let child: ChildProcess | undefined;
  const server: MysqlServer = {
    url,
    async start() {
      const where = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${folder}/socket`, `--tmpdir=${folder}`];
      let output = '';
      // MySQL 8 keeps a binary log unless it is told not to. A later option wins.
      child = spawn(program, [...common, ...where, '--skip-log-bin', ...options]);
      child.stderr?.on('data', (chunk) => {
        output += chunk;
      });
      const answers = (): Promise<boolean> =>
        createConnection(url).then(
          (connection) => connection.end().then(() => true),
          () => false,
        );
      await waitFor(answers, () => `MySQL did not start: ${output}`, 60_000);
    },
    async stop(signal = 'SIGTERM') {
      const running = child;
      child = undefined;
      if (!running?.kill(signal)) return;
      // MySQL 5.7 can hang in its shutdown while clients keep connecting.
      const timer = setTimeout(() => running.kill('SIGKILL'), 15_000);
      await once(running, 'exit');
      clearTimeout(timer);
    },
    signal: (signal) => void child?.kill(signal),
    async remove() {
      await server.stop('SIGKILL');
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await server.start();
  return server;
}
