import { fork } from 'node:child_process';

import { once } from 'node:events';

import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../lib/base/log';
import { localEnvironment, prepareDatabase } from '../lib/plugin/offline/local-database';
import { environment } from '../lib/settings/environment';
import { readSetting } from '../lib/settings/settings';

const HOST = '127.0.0.1';

async function checkPort(port: number): Promise<void> {
  const probe = createServer().listen(port, HOST);
  await once(probe, 'listening').catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'EADDRINUSE' ? 'is already in use' : `cannot be used (${error.code})`;
    throw new Error(`Port ${port} ${cause}. Choose another with PORT.`);
  });
  await once(probe.close(), 'close');
}

function whatToTry(url: string, hasDemo: boolean): string[] {
  if (!hasDemo)
    return [
      `  curl ${url}/hello`,
      '',
      'While the database is empty, you can load the demo data with: npx rolegate migrate --demo',
    ];
  return [
    `Open ${url}/admin/hello in a browser, and sign in as admin. Or in a terminal:`,
    '',
    `  TOKEN=$(curl -s ${url}/login -d 'username=user&password=123' | cut -d '"' -f 4)`,
    `  curl -H "Authorization: Bearer $TOKEN" ${url}/user/hello    # hello user`,
    `  curl -H "Authorization: Bearer $TOKEN" ${url}/admin/hello   # 403`,
    `  curl ${url}/admin/hello                                     # 401`,
    '',
    'The demo users are admin, user and javaboy, with the password 123.',
  ];
}

async function main(): Promise<void> {
  const env = localEnvironment(environment({ AWS_EC2_METADATA_DISABLED: 'true', SLS_LOG_LEVEL: 'warning' }), '.');
  const port = readSetting('PORT', env) ?? 3000;
  const url = `http://${HOST}:${port}`;
  await checkPort(port);
  const suggestions = whatToTry(url, (await prepareDatabase(env, true)).hasDemo);

  const command = ['offline', 'start', '--stage=offline', `--httpPort=${port}`, '--noSponsor'];
  const server = fork(require.resolve('serverless/bin/serverless.js'), command, {
    env,
    execArgv: [],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  createInterface({ input: server.stdout as Readable }).on('line', (line) => {
    // All but serverless-offline's box of routes, half of which are its own.
    if (/^[^┌│└]/.test(stripVTControlCharacters(line))) console.log(line);
  });
  createInterface({ input: server.stderr as Readable }).on('line', (line) => {
    // A 401 has to be thrown. A real failure still has its own message, and its line in the log.
    if (!/^\W*(Unhandled exception in handler 'authorizer'\.|Unauthorized]?)$/.test(stripVTControlCharacters(line)))
      console.error(line);
  });
  server.once('message', () => {
    console.log([`rolegate is ready at ${url}, with its console at ${url}/console`, '', ...suggestions, ''].join('\n'));
  });
  let stopping = false;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      stopping = true;
      server.kill();
    });
  }
  const [status] = await once(server, 'exit');
  process.exitCode = stopping ? 0 : (status ?? 1);
}

main().catch((error: unknown) => {
  console.error(`rolegate: ${messageOf(error)}`);
  process.exitCode = 1;
});
