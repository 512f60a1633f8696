import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { MYSQLD, startMysqlServer } from './mysql-server';
import { findAuthPlugin, findChromium, findNode24 } from './programs';
import { serveValidator } from './template-validator';

export default async function setUp() {
  const given = process.env.TEST_DATABASE_URL;
  const missing = [!MYSQLD && 'MariaDB or MySQL', !findChromium() && 'Chromium'].filter(Boolean);
  if (process.env.CI === 'true' && (missing.length > 0 || !findNode24() || !findAuthPlugin()))
    throw new Error(
      `No test may be skipped, and ${missing.join(' and ') || "Node 24 or MariaDB's test plugin"} cannot be found. Run: bash .ci/install`,
    );
  process.env.TEST_MISSING = missing.join(', and ');

  process.env.TEST_FOLDER = mkdtempSync(join(tmpdir(), 'rolegate-test-'));
  process.env.TEST_VALIDATOR = await serveValidator();
  buildSync({ entryPoints: [join(__dirname, 'warm-process.ts')], format: 'cjs', outdir: process.env.TEST_FOLDER });
  if (MYSQLD && !given) {
    globalThis.mysqlServer = await startMysqlServer();
    process.env.TEST_DATABASE_URL = globalThis.mysqlServer.url;
  }
}
