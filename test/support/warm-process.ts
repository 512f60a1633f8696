// Runs a Node program again and again in one process, which loads the program's libraries only once. See `warm.ts`.

import { readFileSync } from 'node:fs';
import { createRequire, wrap } from 'node:module';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { runInThisContext } from 'node:vm';

const entry = process.argv[2];
const program = runInThisContext(wrap(readFileSync(entry, 'utf8').replace(/^#!.*/, '')), { filename: entry });
const load = createRequire(entry);
const send = process.send.bind(process);
// The program must not take the channel to the test for one of its own.
process.send = undefined;

for (const stream of ['stdout', 'stderr']) {
  process[stream].setMaxListeners(0).write = (chunk, ...rest) => {
    send(
      { stream, text: String(chunk) },
      rest.find((last) => typeof last === 'function'),
    );
    return true;
  };
}

function finish(status) {
  for (const event of ['beforeExit', 'uncaughtException', ...process.eventNames().filter((name) => /^SIG/.test(name))])
    process.removeAllListeners(event);
  process.channel.ref();
  send({ status });
}

function start({ args, cwd, env, input }) {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.argv = [process.execPath, entry, ...args];
  process.exitCode = 0;
  Object.defineProperty(process, 'stdin', { value: Readable.from([Buffer.from(input)]), configurable: true });
  // Serverless keeps the arguments that it has parsed.
  if (entry.endsWith('serverless.js')) load('../lib/cli/resolve-input').clear();

  // As in a process of its own, the program has ended when it has nothing left to wait for.
  process.channel.unref();
  process.once('beforeExit', finish);
  const module = { exports: {} };
  program(module.exports, load, module, entry, dirname(entry));
}

// serverless-offline exits once it has stopped its servers.
process.exit = (status = process.exitCode) => {
  process.exitCode = status;
};
process.on('message', (message) => (message === 'stop' ? process.emit('SIGINT') : start(message)));
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
