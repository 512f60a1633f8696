import { judgeAll, situationOf } from '../access/situation';
import type { Id } from '../base/id';
import type { Decision, Reason } from '../rules/decide';
import { MAX_PATH_LENGTH, readPath } from '../rules/path';
import { type DecidingRule, ruleTitle } from '../rules/rule';
import { readSession } from '../store/sessions';
import type { Context } from './context';

import { getUser } from './users';

export const REASONS: Record<Reason, string> = {
  granted: 'The first matching rule admits this caller.',
  'no-rule': 'No rule matches, so the URL is public.',
  'public-rejected': 'No rule matches, and REJECT_PUBLIC_INVOCATIONS is on.',
  'missing-role': 'The caller has none of the roles of the first matching rule.',
  'rule-has-no-roles': 'The first matching rule has no roles, so it denies everyone.',
  'broken-rule': 'A rule that cannot be read denies everything below its literal prefix.',
  'unknown-method': 'The method is not one that API Gateway routes.',
  'unknown-path': 'The path could not be established. It has to start with a slash.',
  'path-too-long': `The path has over ${MAX_PATH_LENGTH} characters.`,
  'dot-segment': 'The path has a . or .. segment.',
  'empty-segment': 'The path has two slashes in a row.',
  semicolon: 'The path has a semicolon.',
  backslash: 'The path has a backslash.',
  'control-character': 'The path has a control character or a line separator.',
  'encoded-slash': 'The path has an encoded slash.',
  'encoded-dot': 'The path has an encoded dot.',
  'encoded-percent': 'The path has an encoded percent sign.',
  'broken-escape': 'The path has an escape that is not valid UTF-8.',
};

interface MatchedRule {
  id: Id;
  title: string;
  roles: readonly string[];
}

export interface Explanation extends Pick<Decision, 'outcome' | 'reason'> {
  message: string;
  /** As it is matched, or null if it is refused. */
  path: string | null;
  /** A disabled or locked user counts as anonymous, and holds no roles. */
  caller: { username: string; active: boolean; roles: string[] } | null;
  rule: MatchedRule | null;
  /** Later rules that match too, and so have no say. */
  alsoMatched: MatchedRule[];
  revision: number;
}

export async function explain(
  context: Context,
  request: { method: string; path: string; user?: string },
): Promise<Explanation> {
  const user = request.user ? await getUser(context.db, { username: request.user }) : undefined;
  const situation = await situationOf(
    context,
    async (sql) => user && (await readSession(sql, { userId: user.id })).account,
  );
  const { policy } = situation;
  const held = situation.caller?.roles;
  const sent = request.path.replace(/[?#].*/s, '');

  const [, { outcome, reason, rule }] = judgeAll(situation, [{ method: request.method, path: sent }]);
  const { path = null } = readPath(sent);
  const matched = (found: DecidingRule): MatchedRule => ({ id: found.id, title: ruleTitle(found), roles: found.roles });
  return {
    outcome,
    reason,
    message: REASONS[reason],
    path,
    caller: user ? { username: user.username, active: held !== undefined, roles: [...(held ?? [])] } : null,
    rule: rule ? matched(rule) : null,
    alsoMatched: rule && path ? policy.rules.findAll(request.method, path).slice(1).map(matched) : [],
    revision: policy.revision,
  };
}
