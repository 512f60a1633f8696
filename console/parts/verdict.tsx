// The server's explanation of a request, in the same words wherever the console shows one.

import type { VNode } from 'preact';
import type { Explanation } from '../../lib/manage/inspect/explain';
import { Button } from './listing';

const VERDICTS = { allow: 'Allowed', deny: 'Denied (403)', unauthenticated: 'Denied (401)' };

export function verdictOf({ outcome, note, withoutPrefix }: Explanation): string {
  if (note) return 'Not decided by the rules';
  return withoutPrefix ? `As typed: ${VERDICTS[outcome]}` : VERDICTS[outcome];
}

/** Why the path that was judged may not be the one that the authorizer sees. `retry` asks about another path. */
export function Doubts(props: { explanation: Explanation; isForeign: boolean; retry(path: string): void }): VNode {
  const other = props.explanation.withoutPrefix;
  return (
    <>
      {other && (
        <p class="notice row">
          <span>
            If <code>{other.prefix}</code> is a stage or base path, the rules see <code>{other.path}</code>. The answer
            is then <strong>{VERDICTS[other.outcome]}</strong>, by <code>{other.rule}</code>.
          </span>
          <Button onClick={() => props.retry(other.path)}>Drop {other.prefix}</Button>
        </p>
      )}
      {props.isForeign && (
        <p class="notice">
          That URL is not at this console's address, so its whole path was judged. Remove its stage or base path, and
          put its service's <code>PATH_PREFIX</code> in front, if it has one.
        </p>
      )}
    </>
  );
}
