import fc from 'fast-check';
import { logLine } from '../../lib/base/log';
import { applying, currentPolicy, editing, planWithPolicies, save } from '../../lib/manage/policy/plan-and-save';
import { replayChange } from '../../lib/traffic/replay';
import { usageOf } from '../../lib/traffic/usage';
import { later } from '../support/cleanup';
import { operatorOn } from '../support/database';
import { httpApiEvent, restEvent } from '../support/events';
import { demoInstance, startInstance } from '../support/instance';
import { runs } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';
import { fileWith, jsonOn } from '../support/run';
import { statusOf } from '../support/tutorial';

let operator;
let services;
let tokens;
beforeAll(async () => {
  const provider = await serveProvider(keyPair('one'));
  later(provider.close);
  const app = await demoInstance('sqlite', provider.env);
  services = [app, await startInstance(app.url, { ...provider.env, PATH_PREFIX: '/a' })];
  operator = operatorOn(app.db);
  const rolegate = jsonOn(app.url, provider.env);
  await rolegate('subject link linked user');
  await rolegate('subject block blocked');
  const { key } = await rolegate('key add javaboy');
  tokens = [
    undefined,
    'not a token',
    key,
    await app.tokenOf('admin'),
    await app.tokenOf('user'),
    ...[
      { sub: 'linked' },
      { sub: 'b', groups: ['staff'] },
      { sub: 'stranger' },
      { sub: 'blocked', groups: ['staff'] },
    ].map((claims) => provider.sign(claims)),
  ];
});

const some = (...values) => fc.subarray(values, { maxLength: 2 });
const NAMES = ['ROLE_ADMIN', 'ROLE_USER', 'ROLE_GUEST', 'IS_AUTHENTICATED_FULLY', 'ROLE_ANONYMOUS'];
const OWNED = ['/a/{userId}/**', '/{username}/**', '/a/{subject}/**', '/*/{username}'];
const rule = fc.oneof(
  fc.record({
    pattern: fc.constantFrom('/a/**', '/a/*', '/*/b/**', '/A/**', '/**/b', '/a/b', '/*', '/a/*/*'),
    methods: some('GET', 'DELETE'),
    roles: some(...NAMES),
  }),
  fc.record({ pattern: fc.constantFrom(...OWNED), roles: some(...NAMES).map((roles) => [...roles, 'IS_OWNER']) }),
);
const policy = fc.record({
  rules: fc.array(rule, { maxLength: 5 }),
  roles: some('ROLE_USER', 'ROLE_GUEST').map((inherits) => ({
    ROLE_ADMIN: { inherits },
    ROLE_USER: {},
    ROLE_GUEST: { groups: ['staff'] },
  })),
  settings: fc.record({
    unmatched: fc.constantFrom('public', 'signed-in', 'deny'),
    pathCase: fc.constantFrom('both', 'exact', 'ignore'),
    allowEncoded: fc.subarray(['%', ';', '/', '\\']),
  }),
});

const plain = fc.constantFrom('a', 'a', 'A', 'b', '2', 'user');
const odd = fc.constantFrom(
  'a%2Fb',
  'a%2Fb',
  'b%3Bx',
  '%2562',
  '%62',
  'b;x',
  'x%5Cb',
  '..',
  '',
  'é',
  'b%20',
  'a%23b',
  'x'.repeat(2044),
);
const request = fc.record({
  segments: fc.array(fc.oneof(plain, plain, plain, odd), { minLength: 1, maxLength: 3 }),
  gateway: fc.constantFrom('rest', 'http'),
  isGreedy: fc.boolean(),
  prefix: fc.constantFrom('', '/stage'),
  method: fc.constantFrom('GET', 'GET', 'POST', 'DELETE'),
  override: fc.option(fc.constantFrom('DELETE', 'get', 'TRACE'), { freq: 2 }),
  caller: fc.nat(8),
  service: fc.nat(1),
});

function eventOf({ segments, gateway, isGreedy, prefix, method, override, caller }) {
  const passedOn = gateway === 'http' ? segments.map(decodeURIComponent) : segments;
  const headers = override ? { 'X-HTTP-Method-Override': override } : {};
  const route = isGreedy
    ? {}
    : {
        route: segments.map((_, index) => `/{p${index}}`).join(''),
        parameters: Object.fromEntries(passedOn.map((value, index) => [`p${index}`, value])),
      };
  const make = gateway === 'http' ? httpApiEvent : restEvent;
  return make(`/${passedOn.join('/')}`, { method, prefix, headers, token: tokens[caller], ...route });
}

async function allowed(requests) {
  const answers = [];
  for (const one of requests) {
    const status = await statusOf(services[one.service].authorize(eventOf(one)), one.gateway);
    expect(status).not.toBe(500);
    answers.push(status === 200);
  }
  return answers;
}

const commit = async (change) => save(operator, change, (await currentPolicy(operator)).revision);

/** Sends the requests under this policy, and gives their answers and their log. */
async function logged(file, requests) {
  await commit(applying(file));
  for (const { logs } of services) logs.length = 0;
  const answers = await allowed(requests);
  const lines = services.flatMap(({ logs }) => logs.map((entry) => logLine(entry)));
  return [answers, { names: [fileWith(lines.join(''), 'traffic.log')] }];
}

const requests = fc.array(request, { minLength: 60, maxLength: 60 });
const numRuns = runs(20, 12);

test('a replay agrees with the log, and counts what sending the requests again shows', async () => {
  const seen = { gained: 0, lost: 0 };
  await fc.assert(
    fc.asyncProperty(policy, policy, requests, async (today, proposed, sent) => {
      const [was, log] = await logged(today, sent);
      const [, before, after] = await planWithPolicies(operator, applying(proposed));
      const whole = { requests: sent.length, skipped: 0, decidedOtherwise: 0, cutShort: [] };
      expect(await replayChange(log, before, before)).toMatchObject({ ...whole, gained: 0, lost: 0 });

      await commit(applying(proposed));
      const is = await allowed(sent);
      const gained = is.filter((now, index) => now && !was[index]).length;
      const lost = is.filter((now, index) => !now && was[index]).length;
      const traffic = await replayChange(log, before, after);
      expect(traffic).toMatchObject({ ...whole, gained, lost });
      for (const list of [traffic.byRule, traffic.byCaller])
        expect(list.reduce((sum, item) => sum + item.requests, 0)).toBe(gained + lost);
      seen.gained += gained;
      seen.lost += lost;
    }),
    { numRuns },
  );
  expect(Math.min(seen.gained, seen.lost)).toBeGreaterThan(50);
});

test('taking out all that is called unused changes no answer, and what is called uncovered is what deny refuses', async () => {
  const seen = { rules: 0, grants: 0 };
  await fc.assert(
    fc.asyncProperty(policy, requests, async (today, sent) => {
      const [was, log] = await logged(today, sent);
      const [, before, closed] = await planWithPolicies(
        operator,
        editing([{ op: 'change-settings', unmatched: 'deny' }]),
      );
      const usage = await usageOf(log, before);
      expect([usage.decidedOtherwise, usage.totals.refused]).toEqual([0, was.filter((one) => !one).length]);
      const refusedByDeny = (await usageOf(log, closed)).refused.filter(({ reason }) => reason === 'public-rejected');
      expect(usage.totals.unmatched).toBe(refusedByDeny.reduce((sum, item) => sum + item.requests, 0));

      await commit(
        editing([
          ...usage.unusedRules.map(({ id }) => ({ op: 'remove-rule', id })),
          ...[...new Set(usage.unusedGrants.map(({ id }) => id))].map((id) => ({
            op: 'change-rule',
            id,
            roles: before.source
              .find((one) => one.id === id)
              .roles.filter((name) => !usage.unusedGrants.some((grant) => grant.id === id && grant.role === name)),
          })),
        ]),
      );
      expect(await allowed(sent)).toEqual(was);
      seen.rules += usage.unusedRules.length;
      seen.grants += usage.unusedGrants.length;
    }),
    { numRuns },
  );
  expect(Math.min(seen.rules, seen.grants)).toBeGreaterThan(5);
});
