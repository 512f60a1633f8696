import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { later, newFolder } from './cleanup';
import { ROOT } from './machine';
import { startServer } from './offline';
import { run } from './run';

const SERVERLESS = join(ROOT, 'node_modules/serverless/bin/serverless.js');

/** Someone else's Serverless service, with this checkout linked in as the package. */
export function serviceWith(service, files = {}) {
  const cwd = newFolder();
  const config = {
    service: 'shop',
    plugins: ['rolegate/serverless', 'serverless-offline'],
    package: { excludeDevDependencies: false, patterns: ['!node_modules/**'] },
    ...service,
    provider: { name: 'aws', runtime: 'nodejs24.x', ...service.provider },
  };
  const all = {
    'serverless.yml': JSON.stringify(config),
    'app.js': "exports.handler = async () => ({ statusCode: 200, body: 'ran' });",
    ...files,
  };
  mkdirSync(join(cwd, 'node_modules'));
  for (const [name, content] of Object.entries(all)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  symlinkSync(ROOT, join(cwd, 'node_modules/rolegate'));
  for (const name of ['serverless-offline', 'express', 'serverless-http'])
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  return cwd;
}

export const packaged = (cwd, env) => run(process.execPath, [SERVERLESS, 'package', '--stage', 'prod'], { cwd, env });

export async function served(cwd, env, flags = '', prefix = '') {
  const command = `"${process.execPath}" "${SERVERLESS}" offline start --host 127.0.0.1 --httpPort $PORT --lambdaPort 0 ${flags}`;
  const server = await startServer(env, { cwd, command, prefix });
  later(server.stop);
  return server;
}
