import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { MYSQLD, startMysqlServer } from './mysql-server';
import { findChromium } from './needs';
import { serveValidator } from './template-validator';

export default async function setUp() {
  const given = process.env.TEST_DATABASE_URL;
  const lacking = [
    !MYSQLD && !given && 'the MySQL tests: install MariaDB or MySQL, or set TEST_DATABASE_URL',
    !MYSQLD && given && 'the tests that stop and configure a server of their own: install MariaDB or MySQL',
    !findChromium() && 'the browser tests: put chromium on PATH',
  ].filter(Boolean);
  if (lacking.length > 0 && process.env.CI === 'true') throw new Error(`CI cannot run ${lacking.join('; nor ')}`);
  for (const line of lacking) console.warn(`\nSKIPPING ${line}`);

  process.env.TEST_FOLDER = mkdtempSync(join(tmpdir(), 'rolegate-test-'));
  process.env.TEST_VALIDATOR = await serveValidator();
  buildSync({ entryPoints: [join(__dirname, 'warm-process.ts')], format: 'cjs', outdir: process.env.TEST_FOLDER });
  if (MYSQLD && !given) {
    globalThis.mysqlServer = await startMysqlServer();
    process.env.TEST_DATABASE_URL = globalThis.mysqlServer.url;
  }
}
