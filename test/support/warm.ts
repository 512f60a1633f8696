// Starting Node and loading a program takes ten times as long as most commands do. So a test file keeps the processes
// that it has started, and each takes one command after another.

import { fork } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './machine';

const started = [];
afterAll(() => {
  for (const { child } of started) child.kill('SIGKILL');
});

function idleProcess(entry) {
  const idle = started.find((one) => one.entry === entry && !one.isBusy && one.child.connected);
  if (idle) return idle;
  const child = fork(join(process.env.TEST_FOLDER, 'warm-process.js'), [entry], {
    execArgv: [],
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    serialization: 'advanced',
  });
  started.push({ entry, child });
  return started.at(-1);
}

/** Starts a program. `printed` grows while it runs, `ended` resolves as `run` does, and `stop` is Ctrl-C. */
export function startWarm(entry, args, { env, input = '', cwd = ROOT } = {}) {
  const warm = idleProcess(entry);
  const { child } = warm;
  const printed = { stdout: '', stderr: '' };
  let isOver = false;
  warm.isBusy = true;
  const ended = new Promise((resolve) => {
    function end(status) {
      child.removeAllListeners('message').off('exit', end);
      isOver = true;
      warm.isBusy = false;
      resolve({ status, ...printed });
    }
    child.on('exit', end).on('message', ({ stream, text, status }) => {
      if (stream) printed[stream] += text;
      else end(status);
    });
  });
  const variables = Object.entries({ ...process.env, ...env }).filter(([, value]) => value !== undefined);
  child.send({ args, cwd, env: Object.fromEntries(variables), input });
  return {
    kill: () => child.kill('SIGKILL') && ended,
    printed,
    ended,
    isOver: () => isOver,
    stop: () => (isOver || child.send('stop')) && ended,
  };
}
