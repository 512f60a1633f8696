import { strictEqual } from 'node:assert';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, waitFor } from '../test/support/machine';
import { startServer } from '../test/support/offline';
import { figure } from './measure';
import { dice, ROLES, rolesOf, USERS } from './mix';
import { serverStatus, stageWith } from './stage';

const ROUNDS = 6;
const PER_ROUND = 5000;
const CLIENTS = 4;

/** Loaded into the server. It writes its process id, and then, on each signal, the heap that survives a collection. */
const probe = (file: string): string => `if (process.argv.includes('offline')) {
  const write = (value) => require('node:fs').appendFileSync(${JSON.stringify(file)}, value + '\\n');
  write(process.pid);
  process.on('SIGUSR2', () => { gc(); write(process.memoryUsage().heapUsed / 1024 / 1024); });
}`;

/** Real HTTP through serverless-offline, while an operator keeps handing a rule from one role to the next. */
export async function soak(): Promise<void> {
  const stage = await stageWith(1000);
  const [script, file] = [join(ROOT, 'build/bench/probe.js'), join(ROOT, 'build/bench/probe.txt')];
  rmSync(file, { force: true });
  writeFileSync(script, probe(file));
  const probed = (): number[] => readFileSync(file, 'utf8').trim().split('\n').map(Number);
  await stage.direct.query("INSERT INTO menu (id, pattern) VALUES (5000, '/user/**')");
  await stage.direct.query('INSERT INTO menu_role (mid, rid) VALUES (5000, 1)');
  const others = await serverStatus(stage, 'Threads_connected');
  const server = await startServer({ ...stage.env, NODE_OPTIONS: `--expose-gc --require ${JSON.stringify(script)}` });

  const roll = dice(1);
  const changes = { begun: 0, done: 0, running: true };
  async function operator(): Promise<void> {
    while (changes.running) {
      await stage.direct.query('UPDATE menu_role SET rid = ? WHERE mid = 5000', [(++changes.begun % ROLES.length) + 1]);
      changes.done++;
      await sleep(200);
    }
  }
  let wrong = 0;
  async function client(): Promise<void> {
    for (let sent = 0; sent < PER_ROUND / CLIENTS; sent++) {
      const user = roll(10) === 0 ? undefined : 1 + roll(USERS);
      const from = changes.done;
      const status = await server.status('/user/hello', user ? stage.tokenFor({ user }) : undefined);
      // A request may see any change that was under way while it was, and no other.
      const granted = Array.from(
        { length: changes.begun - from + 1 },
        (_, index) => ROLES[(from + index) % ROLES.length] as string,
      );
      const right = granted.map<number>((role) => (user ? (rolesOf(user).includes(role) ? 200 : 403) : 401));
      if (!right.includes(status)) wrong++;
    }
  }

  const operating = operator();
  const connections: number[] = [];
  try {
    for (let round = 1; round <= ROUNDS; round++) {
      await Promise.all(Array.from({ length: CLIENTS }, client));
      process.kill(probed()[0] as number, 'SIGUSR2');
      await waitFor(
        () => probed().length > round,
        () => 'the probe is silent',
      );
      connections.push((await serverStatus(stage, 'Threads_connected')) - others);
    }
  } finally {
    changes.running = false;
    await operating;
    await server.stop();
  }
  console.log(
    `Through serverless-offline: ${ROUNDS * PER_ROUND} requests, ${changes.done} rule changes, ${wrong} wrong answers`,
  );
  console.log(
    `    after each ${PER_ROUND}: heap ${probed().slice(1).map(figure).join(', ')} MB; connections ${connections.join(', ')}`,
  );
  strictEqual(wrong, 0);
}
