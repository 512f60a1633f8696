import { type Method, methodBit } from '../../rules/methods';
import type { Policy } from '../../rules/policy';
import type { Segment } from '../../rules/segment';
import type { Spend } from './budget';
import { ANONYMOUS, passes } from './caller-sets';
import { type Example, findExample } from './examples';
import { type Outcome, reallyAllows, requestClasses, sideOf } from './request-classes';

export type AnonymousExamples = (
  segments: readonly Segment[],
  method: Method,
) => Partial<Record<'allowed' | 'refused', Example>>;

/** Returns the function that finds, under a route, a request that an anonymous caller may make and one that it may not. */
export function anonymousExamples(policy: Policy, spend: Spend): AnonymousExamples {
  const side = sideOf(policy, false, spend);
  return (segments, method) => {
    const found: ReturnType<AnonymousExamples> = {};
    const focus = { segments, matchesRoot: false, ignoreCase: policy.rules.ignoreCase, methods: methodBit(method) };
    for (const { steps, outcomes } of requestClasses(focus, [side], spend)) {
      const allowed = passes((outcomes[0] as Outcome).callerSets, ANONYMOUS);
      const shows = (example: Example, path: readonly string[]): boolean =>
        [false, true].every(
          (isProxyRoute) => reallyAllows({ ...side, isProxyRoute }, ANONYMOUS, example, path) === allowed,
        );
      found[allowed ? 'allowed' : 'refused'] ??= findExample(steps, method, shows);
      if (found.allowed && found.refused) break;
    }
    return found;
  };
}
