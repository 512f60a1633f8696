import type { Policy } from '../../rules/policy';
import { RESERVED_ROLES } from '../../rules/roles';
import { findRule } from '../../rules/rule-set';
import type { Finding } from './finding';
import { findingOn, lintAlone } from './lint';

/** The rules that mean something else here than they do to the Spring application that may share them. */
export function differencesFromSpring(policy: Policy): Finding[] {
  return policy.rules.entries.flatMap((entry) => {
    const { pattern, roles, methods } = entry.rule;
    const messages = lintAlone(entry).map(({ code, message }) =>
      code === 'no-roles'
        ? `${message} In Spring, that makes the URL public.`
        : `${message} Spring uses the pattern exactly as it is stored.`,
    );
    const unprefixed = roles.filter((name) => !name.startsWith('ROLE_') && !RESERVED_ROLES.has(name));
    if (unprefixed.length > 0)
      messages.push(`Allows ${unprefixed.join(', ')}. Spring ignores a role without the prefix ROLE_.`);
    if (methods?.length) messages.push('Applies to some methods only. Spring applies it to all.');
    const parent = /^(\/[^*?{]+)\/\*$/.exec(pattern)?.[1];
    if (parent && !findRule(policy.rules, 'GET', parent)) {
      messages.push(`Does not match ${parent}/, which is judged as ${parent} and has no rule. In Spring it does.`);
    }
    return messages.map((message) => findingOn(entry, 'differs-from-spring', message));
  });
}
