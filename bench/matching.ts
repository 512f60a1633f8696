import { decide, principalOf } from '../lib/rules/decide';
import { compileDraft } from '../lib/rules/draft';
import { findRule } from '../lib/rules/rule-set';
import { agree, each, inTurns, report } from './measure';
import { type Call, callMix, OPTIONS, rolesOf, ruleMix, unfriendly } from './mix';
import { casbin, cedar, type Finder, findMyWay } from './peers';

export async function decisions(): Promise<void> {
  const mix = ruleMix(1000);
  const [policy, hard] = [compileDraft(mix, OPTIONS), compileDraft(unfriendly(mix), OPTIONS)];
  const calls = callMix(mix, 1000).map((call) => ({ call, held: principalOf(policy, rolesOf(call.user)) }));
  type Asked = (typeof calls)[number];
  const ours = ({ call, held }: Asked): boolean => decide(policy, held, call).outcome === 'allow';
  const deciding =
    (find: Finder) =>
    ({ call, held }: Asked) =>
      find(call)?.roles.some((role) => held.roles.has(role)) ?? true;
  const [byCasbin, byCedar] = [deciding(await casbin(mix.rules)), deciding(cedar(mix.rules))];
  await agree(calls, ours, byCasbin);
  await agree(calls, ours, byCedar);
  const time = await inTurns({ ours: each(calls, ours), casbin: each(calls, byCasbin), cedar: each(calls, byCedar) });
  report('Decision, 1,000 rules', 'µs', time.ours, ['node-casbin', time.casbin], 'faster');
  report('Decision, 1,000 rules', 'µs', time.ours, ['Cedar', time.cedar], 'faster');

  const oursHard = ({ call, held }: Asked): boolean => decide(hard, held, call).outcome === 'allow';
  const casbinHard = deciding(await casbin(unfriendly(mix).rules));
  await agree(calls, oursHard, casbinHard);
  const slow = await inTurns({ ours: each(calls, oursHard), casbin: each(calls, casbinHard) });
  report('Decision, 1,000 unfriendly rules', 'µs', slow.ours, ['node-casbin', slow.casbin], 'faster');
}

export async function lookups(): Promise<void> {
  async function prepare(count: number): Promise<Record<'ours' | 'router', () => Promise<number>>> {
    const mix = ruleMix(count);
    const calls = callMix(mix, 100_000);
    const { rules } = compileDraft(mix, OPTIONS);
    const ours = ({ method, path }: Call): number | undefined =>
      findRule(rules, method, path)?.id as number | undefined;
    // The router is too slow to build for the large set, and is checked on the rules that it is given.
    const router = findMyWay(mix.rules.slice(0, 1000));
    await agree(
      calls.filter((call) => (ours(call) ?? 0) <= 1000),
      ours,
      (call) => router(call)?.id,
    );
    return { ours: each(calls, ours), router: each(calls, router) };
  }
  const time = await inTurns({ ...(await prepare(1000)), large: (await prepare(100_000)).ours });
  report('Rule lookup, 1,000 rules', 'µs', time.ours, ['find-my-way', time.router]);
  report('Rule lookup, 100,000 rules', 'µs', time.large, ['1,000 rules', time.ours]);
}
