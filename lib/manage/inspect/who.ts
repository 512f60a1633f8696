// Lists everyone who can reach any URL of a pattern: the provider's groups, then each user with its keys and subjects.

import { notesOnPatterns } from '../../analysis/lint/own-routes';
import { ANY_TENANT, type Audience, audienceOf, type WayIn } from '../../analysis/who/ways-in';
import { ClientError } from '../../base/client-error';
import type { Id } from '../../base/id';
import { addTo } from '../../base/multimap';
import { isTenantScoped, subjectAt } from '../../base/provider';
import { compileDraft } from '../../rules/draft';
import { allGrantsOf, endOf, fullGrant, type Grant, groupGrants, liveAt } from '../../rules/grants';
import type { Policy } from '../../rules/policy';
import { type GroupRoles, groupMappings, groupRolesOf, uniqueSorted } from '../../rules/roles';
import { compileRuleSet } from '../../rules/rule-set';
import { findKeysOf, keyTitle } from '../../store/accounts/api-keys';
import { findSubjectsOf } from '../../store/accounts/oidc-subjects';
import { pageOfUsers, type StoredUser } from '../../store/accounts/users';
import type { Range } from '../../store/db/paging';
import { readPolicy } from '../../store/policy/read';
import type { Operator } from '../operator';
import type { WhoLine, WhoReport } from './who-report';

/** More roles than this make too long a statement. Every user is then read. */
const MAX_FILTER_ROLES = 500;

const GROUPS_NOTE =
  "rolegate cannot list a group's members: ask the identity provider. Each group is judged without its members' other groups.";

const linesOf = (
  { kind, name, userId, username, states }: Omit<WhoLine, keyof WayIn>,
  ways: readonly WayIn[],
): WhoLine[] => ways.map((way) => ({ kind, name, userId, username, states, ...way }));

const NO_USER = { userId: null, username: null, states: [] };

function groupLines({ roles, providers }: Policy, ofGroups: GroupRoles, { waysIn }: Audience): WhoLine[] {
  const groups = new Map(groupMappings(roles).map((one) => [JSON.stringify([one.provider, one.group]), one]));
  return [...groups.values()].flatMap(({ provider, group }) => {
    const assigned = uniqueSorted(ofGroups([group], provider));
    const grants = isTenantScoped(provider, providers) ? groupGrants(assigned, ANY_TENANT) : assigned.map(fullGrant);
    return linesOf({ kind: 'group', name: subjectAt(provider, group), ...NO_USER }, waysIn(grants));
  });
}

function byUser<T extends { userId: Id | null }>(items: readonly T[]): Map<Id | null, T[]> {
  const owned = new Map<Id | null, T[]>();
  for (const item of items) addTo(owned, item.userId, item);
  return owned;
}

/** A caller who is locked, disabled or blocked is listed with what it would reach otherwise, and is marked. */
async function userLines(
  { db, now, settings: { providers } }: Operator,
  ofGroups: GroupRoles,
  { waysIn }: Audience,
  users: readonly StoredUser[],
): Promise<WhoLine[]> {
  const ids = users.map(({ id }) => id);
  const keys = byUser((await findKeysOf(db, ids)).filter((key) => !key.problem && endOf(key) > now()));
  const subjects = byUser(await findSubjectsOf(db, ids));
  return users.flatMap((user) => {
    const { id: userId, username, enabled, locked } = user;
    const owner = { userId, username, states: [...(enabled ? [] : ['disabled']), ...(locked ? ['locked'] : [])] };
    const grants = liveAt(now(), allGrantsOf(user));
    const ways = waysIn(grants, user);
    const lines = linesOf({ kind: 'user', name: username, ...owner }, ways);
    for (const key of keys.get(userId) ?? []) {
      const untilItExpires = ways.map((way) => (endOf(key) < endOf(way) ? { ...way, expiresAt: key.expiresAt } : way));
      lines.push(...linesOf({ kind: 'key', name: keyTitle(key), ...owner }, untilItExpires));
    }
    for (const { issuer, subject: sub, blocked } of subjects.get(userId) ?? []) {
      const provider = providers.find((one) => one.issuer === issuer);
      const subject = subjectAt(provider?.name, sub);
      // Every subject of a provider is in its group `*`.
      const ofAll = provider && !provider.tenantClaim ? ofGroups([], provider.name) : [];
      const held: Grant[] = [
        ...grants,
        ...uniqueSorted(ofAll)
          .filter((role) => !user.roles.includes(role))
          .map(fullGrant),
      ];
      const states = [...owner.states, ...(blocked ? ['blocked'] : [])];
      lines.push(...linesOf({ kind: 'subject', name: subject, ...owner, states }, waysIn(held, { ...user, subject })));
    }
    return lines;
  });
}

export interface WhoRequest extends Range {
  pattern: string;
  methods?: string[] | undefined;
  /** Takes the lines as they are found, so that they are never all in memory. */
  onLines?(lines: WhoLine[]): Promise<void>;
}

/** The range is one of users. The lines that are about no user come with the first page. */
export async function who(
  operator: Operator,
  { pattern, methods = [], onLines, offset, limit }: WhoRequest,
  workLimit?: number,
): Promise<WhoReport> {
  const stored = await readPolicy(operator.db);
  const policy = compileDraft(stored, operator.settings);
  const asked = compileRuleSet([{ id: 0, pattern, methods, roles: [] }], policy.rules.ignoreCase);
  const problem = asked.entries[0]?.rule.problem;
  if (problem)
    throw new ClientError('invalid-input', `The pattern ${JSON.stringify(pattern)} cannot be read: ${problem}`);
  const audience = audienceOf(policy, asked, workLimit);
  const { openings, roles } = audience;
  const ofGroups = groupRolesOf(policy.roles);
  const groups = groupLines(policy, ofGroups, audience);

  const pages: WhoLine[][] = [];
  const add = onLines ?? ((lines) => pages.push(lines));
  if (offset === 0) await add([...linesOf({ kind: 'everyone', name: '', ...NO_USER }, openings), ...groups]);
  const needsRole = openings.length === 0 && !groups.some(({ name }) => name.endsWith('*'));
  const filter = needsRole && roles.length <= MAX_FILTER_ROLES ? roles : [];
  const onPage = async (users: StoredUser[]): Promise<void> => {
    await add(await userLines(operator, ofGroups, audience, users));
  };
  const { total } = await pageOfUsers(operator.db, { q: '', offset, limit, roles: filter, onPage });
  return {
    items: pages.flat(),
    nextOffset: offset + limit < total ? offset + limit : null,
    complete: audience.isComplete(),
    notes: [...(groups.length > 0 ? [GROUPS_NOTE] : []), ...notesOnPatterns([{ pattern }], policy.adminRole)],
    revision: stored.revision,
  };
}
