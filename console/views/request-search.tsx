// What the search of Access does with a pasted request.

import type { VNode } from 'preact';
import type { Id } from '../../lib/base/id';
import type { Edit } from '../../lib/manage/input-schemas';
import type { Explanation } from '../../lib/manage/inspect/explain';
import type { ListedRule, PolicyPage } from '../../lib/manage/policy/list';
import type { Method } from '../../lib/rules/methods';
import { linkTo, setParams } from '../address';
import { call } from '../api';
import { counted } from '../parts/states';
import { Doubts, verdictOf } from '../parts/verdict';
import type { PastedRequest } from '../pasted-request';

export interface RequestSearch {
  request: PastedRequest;
  /** For an anonymous caller, with the draft. */
  explanation: Explanation;
  /** The rules that match the path, each with the methods that it decides. */
  matches: Map<Id, readonly Method[]>;
}

export async function searchRequest(request: PastedRequest, edits: readonly Edit[]): Promise<RequestSearch> {
  const { method = 'GET', path } = request;
  const [explanation, { items }] = await Promise.all([
    call<Explanation>('POST /manage/check', { body: { method, path, edits } }),
    call<PolicyPage<ListedRule>>('POST /manage/matches', { body: { path, edits } }),
  ]);
  return { request, explanation, matches: new Map(items.map(({ id, decides = [] }) => [id, decides])) };
}

export function RequestNote({ search: { request, explanation, matches } }: { search: RequestSearch }): VNode {
  const { method = 'GET', path, isForeign } = request;
  const retry = (other: string): void => setParams({ q: request.method ? `${method} ${other}` : other });
  return (
    <div class="stack tight path-note" role="status">
      <Doubts explanation={explanation} isForeign={isForeign} retry={retry} />
      <p>
        <code>{`${method} ${path}`}</code> for an anonymous caller: <strong>{verdictOf(explanation)}</strong>.{' '}
        {explanation.note ?? explanation.message}{' '}
        {matches.size > 0 && `${counted(matches.size, 'rule')} ${matches.size === 1 ? 'matches' : 'match'}. `}
        <a href={linkTo('try', { method, path, foreign: isForeign ? 'yes' : undefined })}>Try another caller</a>
      </p>
    </div>
  );
}
