import { deepStrictEqual, strictEqual } from 'node:assert';
import { prove } from '../lib/analysis/engine/proof';
import { lintRules } from '../lib/analysis/lint/lint';
import { preview } from '../lib/analysis/preview/preview';
import { decide, principalOf } from '../lib/rules/decide';
import { compileDraft, type Draft } from '../lib/rules/draft';
import type { Guarantee } from '../lib/rules/guarantee';
import { compilePolicy } from '../lib/rules/policy';
import { agree, each, inTurns, report, timed } from './measure';
import { callMix, OPTIONS, rolesOf, ruleMix } from './mix';

/** A hundred that hold, which a proof has to go all the way for. Each covers all the rules of one resource. */
function guaranteesFor({ rules }: Draft): Guarantee[] {
  const closed = rules.filter(({ pattern }) => /^(\/[^/]+){3}\/\*\*$/.test(pattern));
  return closed
    .filter((_, index) => index % Math.floor(closed.length / 100) === 0)
    .slice(0, 100)
    .map(({ pattern }) => {
      const under = rules.filter((rule) => `${rule.pattern}/`.startsWith(pattern.slice(0, -2)));
      return { pattern, methods: [], only: [...new Set(under.flatMap(({ roles }) => roles))] };
    });
}

/** Rules under `**` that leave some methods to a last one. Each could double the states of a naive search. */
async function nestedResources(count: number): Promise<void> {
  const rules = Array.from({ length: count }, (_, index) => [
    { pattern: `/api/**/r${index}/**`, methods: ['GET'], roles: ['READER'] },
    { pattern: `/api/**/r${index}/**`, methods: ['POST', 'PUT', 'DELETE'], roles: ['BOSS'] },
  ]).flat();
  const data = {
    rules: [...rules, { pattern: '/api/**', methods: [], roles: ['BOSS'] }].map((rule, id) => ({ ...rule, id })),
    roles: ['READER', 'BOSS'].map((name) => ({ name, label: null, inherits: [] })),
  };
  const plain = compilePolicy(data, OPTIONS);
  const guarded = compilePolicy(
    { ...data, guarantees: [{ pattern: '/api/**', methods: ['DELETE'], only: ['BOSS'] }] },
    OPTIONS,
  );
  const add = (): boolean => prove(guarded).complete && preview(plain, guarded).complete;
  strictEqual(add(), true);
  const time = await inTurns({ add: () => timed(add), lint: () => timed(() => lintRules(plain)) }, 5);
  report(`Proving and previewing a guarantee over ${count} resources under **`, 'ms', time.add, ['lint', time.lint]);
}

export async function guarantees(): Promise<void> {
  await nestedResources(100);
  const mix = ruleMix(10_000);
  const [plain, guarded] = [
    compileDraft(mix, OPTIONS),
    compileDraft({ ...mix, guarantees: guaranteesFor(mix) }, OPTIONS),
  ];
  strictEqual(guarded.guarantees.length, 100);
  deepStrictEqual(prove(guarded), { breaches: [], complete: true });
  const time = await inTurns(
    { prove: () => timed(() => prove(guarded)), lint: () => timed(() => lintRules(plain)) },
    5,
  );
  report('Proving 100 guarantees over 10,000 rules', 'ms', time.prove, ['lint', time.lint]);

  // Guarantees are looked at only for a request that the rules allow, so these are all allowed.
  const calls = callMix(mix, 100_000)
    .map((call) => ({ call, caller: principalOf(plain, rolesOf(call.user)) }))
    .filter(({ call, caller }) => decide(plain, caller, call).outcome === 'allow');
  const [without, within] = [plain, guarded].map(
    (policy) =>
      ({ call, caller }: (typeof calls)[number]) =>
        decide(policy, caller, call).outcome,
  ) as [() => string, () => string];
  await agree(calls, without, within);
  const decision = await inTurns({ within: each(calls, within), without: each(calls, without) });
  report('An allowed request under those guarantees', 'µs', decision.within, ['without', decision.without]);
}
