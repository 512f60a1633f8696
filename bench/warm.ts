import { createSecretKey } from 'node:crypto';
import { openSync, writeSync } from 'node:fs';
import { devNull } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import jwt from 'jsonwebtoken';
import type { Services } from '../functions/services';
import { createAuthorizer } from '../lib/authorizer/authorizer';
import { type Log, logLine } from '../lib/base/log';
import { subjectIdOf } from '../lib/base/subject';
import { newKey } from '../lib/identity/api-keys';
import { IDLE_MS } from '../lib/store/db/database';
import { restEvent } from '../test/support/events';
import { keyPair, serveProvider } from '../test/support/provider';
import { agree, each, figure, inTurns, percentile, report, timed } from './measure';
import { type Call, callMix, regexOf, rolesOf, ruleMix } from './mix';
import { delayed, type Stage, serverStatus, stageWith } from './stage';

type Sent = Call & { token: string; event: unknown };

function requests(stage: Stage, ruleCount: number, count: number): Sent[] {
  const sent = callMix(ruleMix(ruleCount), count).map((call) => {
    const token = stage.tokenFor(call);
    return { ...call, token, event: restEvent(call.path, { method: call.method, token }) };
  });
  return JSON.parse(JSON.stringify(sent));
}

const sink = openSync(devNull, 'w');

export function authorizer(
  services: Services,
  log: Log = (entry) => writeSync(sink, logLine(entry)),
): (sent: Pick<Sent, 'event'>) => Promise<boolean> {
  const authorize = createAuthorizer(async () => services, log);
  return async ({ event }) => {
    const answer = await authorize(event);
    return 'policyDocument' in answer && answer.policyDocument.Statement[0]?.Effect === 'Allow';
  };
}

/** One query for all rules, then a scan. Its patterns stay compiled, and the caller's roles cost it nothing. */
function tutorial({ direct }: Stage): (call: Call) => Promise<boolean> {
  const compiled = new Map(ruleMix(1000).rules.map(({ pattern }) => [pattern, regexOf(pattern)]));
  return async ({ method, path, user }) => {
    const [found] = await direct.query(
      'SELECT m.id, m.pattern, m.methods, r.name FROM menu m LEFT JOIN menu_role mr ON m.id = mr.mid LEFT JOIN `role` r ON mr.rid = r.id ORDER BY m.id',
    );
    const rows = found as { id: number; pattern: string; methods: string | null; name: string }[];
    const first = rows.find((row) => (row.methods?.includes(method) ?? true) && compiled.get(row.pattern)?.test(path));
    return !first || rows.some(({ id, name }) => id === first.id && rolesOf(user).includes(name));
  };
}

async function queriesFor(
  stage: Stage,
  sent: readonly Sent[],
  authorize: (sent: Sent) => Promise<boolean>,
): Promise<number> {
  const before = await serverStatus(stage, 'Questions');
  for (const request of sent) await authorize(request);
  return (await serverStatus(stage, 'Questions')) - before - 1;
}

/** Callers of each kind, with no network to hide rolegate's own work. Each has two roles. */
export async function loopback(): Promise<void> {
  const stage = await stageWith(1000);
  const provider = await serveProvider(keyPair('key'));
  const calls = requests(stage, 1000, 2000);
  const keys = calls.map(newKey);
  await stage.direct.query('INSERT INTO rolegate_api_key (hash, uid, name, hint, created_at) VALUES ?', [
    keys.map(({ hash, hint }, index) => [hash, calls[index]?.user, '', hint, 0]),
  ]);
  await stage.direct.query('INSERT IGNORE INTO rolegate_subject (id, issuer, subject, uid) VALUES ?', [
    calls.map(({ user }) => [subjectIdOf(provider.issuer, `s${user}`), provider.issuer, `s${user}`, user]),
  ]);
  await stage.direct.query('INSERT INTO rolegate_role_group (rid, name) SELECT id, name FROM `role`');
  const kinds: Record<string, (call: Sent, index: number) => string> = {
    'our token': ({ token }) => token,
    'an API key': (_, index) => keys[index]?.key as string,
    'an OIDC token': ({ user }) => provider.sign({ sub: `unlinked-${user}`, groups: rolesOf(user) }),
    'an OIDC token, linked to a user': ({ user }) => provider.sign({ sub: `s${user}` }),
  };
  // One instance serves them all, as on Lambda.
  const ours = authorizer(await stage.services(provider.env));
  const turns: Record<string, () => Promise<number>> = {};
  const queries: Record<string, number> = {};
  for (const [kind, tokenOf] of Object.entries(kinds)) {
    const sent: Sent[] = JSON.parse(
      JSON.stringify(
        calls.map((call, index) => ({
          ...call,
          event: restEvent(call.path, { method: call.method, token: tokenOf(call, index) }),
        })),
      ),
    );
    await agree(sent.slice(0, 200), ours, tutorial(stage));
    queries[kind] = await queriesFor(stage, sent, ours);
    turns[kind] = each(sent, ours);
  }
  const { trip, ...times } = await inTurns({ ...turns, trip: each(calls, () => stage.direct.query('SELECT 1')) }, 15);
  for (const [kind, time] of Object.entries<number>(times)) {
    report(`A request on loopback with ${kind}`, 'µs', time, ['SELECT 1', trip]);
    console.log(`    the server counted ${queries[kind]} queries for ${calls.length} requests`);
  }
  provider.close();
}

/** As on AWS, where a request pays for its round trips. */
export async function network(): Promise<void> {
  const stage = await delayed(await stageWith(1000));
  const sent = requests(stage, 1000, 2000);
  let idle = 0;
  const contenders = {
    ours: authorizer(await stage.services({}, () => Date.now() + idle)),
    trip: () => stage.direct.query('SELECT 1'),
    scan: tutorial(stage),
  };
  const { ours, trip, scan } = contenders;
  await agree(sent.slice(0, 200), ours, scan);
  const busy = await inTurns({ ours: each(sent, ours), trip: each(sent, trip), scan: each(sent, scan) }, 15);

  // The rest is real for the connection, and is made up to `seconds` on the instance's clock.
  const after = (seconds: number, work: (request: Sent) => unknown) => async (): Promise<number> => {
    await sleep(IDLE_MS + 100);
    if (work === ours) idle += seconds * 1000;
    return 1000 * (await timed(() => work(sent[0] as Sent)));
  };
  const quiet = await inTurns(
    { long: after(40, ours), ours: after(2, ours), trip: after(2, trip), scan: after(2, scan) },
    11,
  );
  for (const [name, time, beside] of [
    ['a busy instance', busy.ours, busy],
    ['after 2 s of rest', quiet.ours, quiet],
    ['after 40 s of rest', quiet.long, quiet],
  ] as const) {
    report(`A request with 1 ms of delay, ${name}`, 'µs', time, ['SELECT 1', beside.trip]);
    report('The same', 'µs', time, ["the tutorial's method", beside.scan], 'faster');
  }
}

export async function stale(): Promise<void> {
  const stage = await stageWith(1000);
  const sent = requests(stage, 1000, 5000);
  const ours = authorizer(await stage.services({ MAX_STALENESS_MS: '600000' }), () => {});
  await agree(sent, ours, authorizer(await stage.services()));
  const key = createSecretKey(stage.env.JWT_SECRET, 'utf8');
  const time = await inTurns({ ours: each(sent, ours), verify: each(sent, ({ token }) => jwt.verify(token, key)) });
  report('Warm authorizer with MAX_STALENESS_MS', 'µs', time.ours, ['jsonwebtoken.verify', time.verify]);
}

export async function periodicCheck(): Promise<void> {
  const stage = await stageWith(100_000);
  const sent = requests(stage, 100_000, 5000);
  let idle = 0;
  const ours = authorizer(await stage.services({}, () => Date.now() + idle));
  const next = (index: number): Promise<number> => timed(() => ours(sent[index % sent.length] as Sent));
  await next(0);
  const times: number[] = [];
  for (const end = Date.now() + 30_000 + 5000; Date.now() < end; ) times.push(await next(times.length));
  const [median, p99, worst] = [0.5, 0.99, 1].map((share) => percentile(times, share)) as [number, number, number];
  report('Across a periodic check, 100,000 rules, 99th percentile', 'ms', p99, ['the median', median]);
  idle = 30_000;
  console.log(
    `    worst of ${times.length} requests ${figure(worst)} ms; first after 30 s of rest ${figure(await next(0))} ms`,
  );
}
