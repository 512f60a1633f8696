import type { VNode } from 'preact';
import { type Difference, describeDifference } from '../../lib/manage/diff';

export function Differences({ differences }: { differences: readonly Difference[] }): VNode {
  return (
    <ul class="differences">
      {differences.map((difference, index) => (
        <li key={index}>{describeDifference(difference)}</li>
      ))}
    </ul>
  );
}
