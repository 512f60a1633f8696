import { some } from '../../base/text';
import { METHODS } from '../../rules/methods';
import type { AdministrationChange } from '../engine/administration';
import type { AccessChange } from './preview';

/** Which requests a change is about, in words. */
export function describeScope({ before, after, methods, where }: AccessChange): string {
  const which = methods.length === METHODS.length ? 'Requests' : `${methods.join(', ')} requests`;
  const was = before?.title ?? 'no rule';
  const is = after?.title ?? 'no rule';
  return `${was === is ? `${which} decided by ${is}` : `${which} that go from ${was} to ${is}`}${where ? `, ${where}` : ''}`;
}

/** A sentence, if everyone who is signed in has access from now on. */
export function describeOpening({ becomesPublic, openedFrom }: AccessChange): string | undefined {
  if (openedFrom === undefined) return undefined;
  const now = becomesPublic ? 'Now public.' : 'Now open to everyone who is signed in.';
  return openedFrom ? `${now} Before, only ${openedFrom} had access.` : now;
}

export function describeAccessChange(change: AccessChange): string[] {
  return [
    describeScope(change),
    ...(change.gains.length > 0 ? [describeOpening(change) ?? `Gain access: ${change.briefly.gains}`] : []),
    ...(change.loses.length > 0 ? [`Lose access: ${change.briefly.loses}`] : []),
  ];
}

export const describeAdministration = ({ gains, loses }: AdministrationChange): string[] => [
  ...(gains.length > 0 ? [`Gain administration: ${some(gains, 20)}`] : []),
  ...(loses.length > 0 ? [`Lose administration: ${some(loses, 20)}`] : []),
];
