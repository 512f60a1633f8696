import { METHODS } from '../rules/methods';
import type { AdministrationChange } from './administration';
import { some } from './finding';
import type { AccessChange } from './preview';

/** Which requests a change is about, in words. */
export function describeScope({ before, after, methods, where }: AccessChange): string {
  const which = methods.length === METHODS.length ? 'Requests' : `${methods.join(', ')} requests`;
  const was = before?.title ?? 'no rule';
  const is = after?.title ?? 'no rule';
  return `${was === is ? `${which} decided by ${is}` : `${which} that go from ${was} to ${is}`}${where ? `, ${where}` : ''}`;
}

export function describeAccessChange(change: AccessChange): string[] {
  return [
    describeScope(change),
    ...(change.gains.length > 0 ? [`Gain access: ${change.briefly.gains}`] : []),
    ...(change.loses.length > 0 ? [`Lose access: ${change.briefly.loses}`] : []),
  ];
}

export const describeAdministration = ({ gains, loses }: AdministrationChange): string[] => [
  ...(gains.length > 0 ? [`Gain administration: ${some(gains, 20)}`] : []),
  ...(loses.length > 0 ? [`Lose administration: ${some(loses, 20)}`] : []),
];
