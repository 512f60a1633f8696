import { describeBreach, prove } from '../../analysis/engine/proof';
import { ClientError } from '../../base/client-error';
import { compileDraft, type Draft } from '../../rules/draft';
import { type Guarantee, guaranteeTitle, upholds } from '../../rules/guarantee';
import { type Policy, type PolicyOptions, settingsInForce } from '../../rules/policy';
import type { Difference } from '../diff';

const isUpheld = ({ guarantees }: Draft, guarantee: Guarantee): boolean =>
  guarantees.some((other) => upholds(other, guarantee));

/** The guarantees that a change removes, or puts a weaker one in the place of. */
export const weakened = (before: Draft, after: Draft): Guarantee[] =>
  before.guarantees.filter((guarantee) => !isUpheld(after, guarantee));

/**
 * Refuses a change unless it is proved to keep every guarantee. One that plain SQL has broken must not get worse. Giving
 * one up is a change of its own, unless `allowsWeaker`: until that is saved, it binds whatever else is changed.
 */
export function keepGuarantees(
  before: Draft,
  after: Draft,
  changed: readonly Difference[],
  options: PolicyOptions,
  allowsWeaker = false,
): void {
  const givenUp = !allowsWeaker && changed.some(({ kind }) => kind !== 'guarantee') ? weakened(before, after) : [];
  const binding = [...after.guarantees, ...givenUp];
  if (binding.length === 0) return;
  // These two settings change which requests a guarantee is about, so an earlier breach may be none.
  const scopeOf = ({ settings }: Draft): string => {
    const { pathCase, allowEncoded } = settingsInForce(settings, options);
    return `${pathCase} ${allowEncoded}`;
  };
  let earlier: Policy | undefined;
  const excuse = (guarantee: Guarantee): Policy | undefined => {
    if (!isUpheld(before, guarantee) || scopeOf(before) !== scopeOf(after)) return undefined;
    earlier ??= compileDraft(before, options);
    return earlier;
  };
  const { breaches, complete } = prove(compileDraft(after, options), binding, excuse);
  const breach = breaches.find(({ example }) => example) ?? breaches[0];
  if (breach) {
    const { guarantee, example, roles } = breach;
    const isGivenUp = givenUp.includes(guarantee);
    const advice = isGivenUp ? ' To give up the guarantee, remove it first, in a change of its own.' : '';
    const forCli = isGivenUp
      ? 'To do both with one rules file, give plan and apply --allow-weaker-guarantees.'
      : undefined;
    const facts = { guarantee: guaranteeTitle(guarantee), example, roles };
    throw new ClientError('guarantee-broken', `${describeBreach(breach)} Nothing was changed.${advice}`, {
      facts,
      forCli,
    });
  }
  if (!complete)
    throw new ClientError(
      'guarantee-broken',
      'The guarantees could not be proved within the work limit. Nothing was changed.',
    );
}
