import type { VNode } from 'preact';
import type { Finding } from '../../lib/analysis/lint/finding';
import { call } from '../api';
import { type Loaded, useLoad } from '../hooks';
import { Icon } from './icon';

export const useLint = (revision: number): Loaded<Finding[]> =>
  useLoad(async () => (await call<{ findings: Finding[] }>('GET /manage/lint')).findings, revision);

export function FindingNote({ finding, named }: { finding: Finding; named?: boolean }): VNode {
  const { subject, message, example } = finding;
  return (
    <span class="finding">
      <Icon name="warning" />
      <span>
        {named && <strong>{subject}: </strong>}
        {message.replace(/ \(--before \d+\)/, '')}
        {example && ` For example: ${example.method} ${example.path}`}
      </span>
    </span>
  );
}
