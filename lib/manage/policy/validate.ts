import { ClientError, type Location } from '../../base/client-error';
import { PROVIDER_NAME, PROVIDER_NAME_RULE } from '../../base/provider';
import type { Draft } from '../../rules/draft';
import { PROMISES } from '../../rules/guarantee';
import { coveredMethods, METHODS } from '../../rules/methods';
import { patternParser } from '../../rules/pattern';
import { RESERVED_ROLES, type Role, reservedLookalike } from '../../rules/roles';
import { type Rule, ruleTitle } from '../../rules/rule';
import { entryOf } from '../../rules/rule-set';
import { tenantPathProblem } from '../../rules/tenants';
import { splitNameProblem, WHOLE_GROUP } from '../directory-names';
import { didYouMean } from '../suggest-role';
import { checkCount, LIMITS, type Limited } from './size-limits';

const ROLE_NAME = /^[\p{L}\p{N}][\p{L}\p{N}_.:-]{0,63}$/u;
const GROUP_NAME = /^(?!\s)[^\p{Cc}]{1,255}(?<!\s)$/u;
const MAX_LABEL_LENGTH = 128;

interface Fault {
  message: string;
  at: Location;
  unknownRole?: string;
  forCli?: string;
}

/** Refuses a fault that the change brings in. One that plain SQL has already stored must not block other work. */
export function validate(before: Draft, after: Draft): void {
  for (const what of Object.keys(LIMITS) as Limited[]) checkCount(what, after[what].length, before[what].length);
  const existing = new Set([...faultsOf(before)].map(({ message }) => message));
  for (const { message, at, unknownRole, forCli } of faultsOf(after)) {
    if (existing.has(message)) continue;
    const isTypo = unknownRole !== undefined && !before.roles.some(({ name }) => name === unknownRole);
    const hint = isTypo
      ? didYouMean(unknownRole, [...after.roles.map(({ name }) => name), ...RESERVED_ROLES.keys()])
      : '';
    throw new ClientError('invalid-input', message + hint, { at, forCli });
  }
}

/** Each link that closes a cycle, as `heir other`. One walk finds them, where following each role's would be quadratic. */
function cycleLinks(roles: readonly Role[]): Set<string> {
  const waiting = new Map(
    roles.toSorted((a, b) => (a.name < b.name ? -1 : 1)).map(({ name, inherits }) => [name, [...inherits]]),
  );
  const links = new Set<string>();
  for (const start of waiting.keys()) {
    const trail = [start];
    const onTrail = new Set([start]);
    for (let name = trail.at(-1); name !== undefined; name = trail.at(-1)) {
      const other = waiting.get(name)?.pop();
      if (other === undefined) onTrail.delete(trail.pop() as string);
      else if (onTrail.has(other)) links.add(`${name} ${other}`);
      else onTrail.add(trail[trail.push(other) - 1] as string);
    }
  }
  return links;
}

function* faultsOf({ rules, roles, guarantees, settings: { tenantPaths = [] } }: Draft): Generator<Fault> {
  for (const path of tenantPaths) {
    const problem = tenantPathProblem(path, tenantPaths);
    if (problem)
      yield { message: `The tenant path ${JSON.stringify(path)} ${problem}`, at: ['settings', 'tenantPaths'] };
  }

  const known = new Set(roles.map((role) => role.name));
  const cycles = cycleLinks(roles);

  for (const { name, label, inherits, groups = [], providerGroups = {} } of roles) {
    const fault = (message: string, ...key: string[]): Fault => ({
      message: `The role ${JSON.stringify(name)} ${message}`,
      at: ['roles', name, ...key],
    });
    if (RESERVED_ROLES.has(name)) yield fault('is reserved. Do not define it: a rule can use it as it is');
    else if (reservedLookalike(name))
      yield fault(`differs from the reserved ${reservedLookalike(name)} only in case or accents`);
    if (!ROLE_NAME.test(name)) yield fault('needs a name of 1 to 64 letters, digits and _ . : -');
    if ((label?.length ?? 0) > MAX_LABEL_LENGTH)
      yield fault(`has a label of over ${MAX_LABEL_LENGTH} characters`, 'label');
    for (const other of inherits) {
      if (!known.has(other))
        yield { ...fault(`inherits the unknown role ${JSON.stringify(other)}`, 'inherits'), unknownRole: other };
      else if (cycles.has(`${name} ${other}`))
        yield fault(`inherits itself through ${other}, which is a cycle`, 'inherits');
    }
    for (const provider of Object.keys(providerGroups).filter((one) => !PROVIDER_NAME.test(one)))
      yield fault(
        `has the provider ${JSON.stringify(provider.slice(0, 80))}, which needs a name of ${PROVIDER_NAME_RULE}`,
        'providerGroups',
        provider,
      );
    const lists = Object.entries(providerGroups).map(([provider, list]) => ({
      list,
      key: ['providerGroups', provider],
    }));
    for (const { list, key } of [{ list: groups, key: ['groups'] }, ...lists]) {
      const split = splitNameProblem(list);
      if (split) yield { ...fault(`has a doubtful group: ${split}`, ...key), forCli: WHOLE_GROUP };
      for (const group of list.filter((one) => !GROUP_NAME.test(one))) {
        yield fault(
          `has the group ${JSON.stringify(group.slice(0, 80))}, which needs 1 to 255 characters and no white space at either end`,
          ...key,
        );
      }
    }
  }

  const parse = patternParser(false);
  function* faultsOfRule(rule: Rule, kind: string, at: Location, rolesKey: string): Generator<Fault> {
    const fault = (message: string, key: string): Fault => ({
      message: `The ${kind} ${JSON.stringify(ruleTitle(rule).slice(0, 200))} ${message}`,
      at: [...at, key],
    });
    const { problem } = entryOf({ ...rule, methods: [] }, 0, parse(rule.pattern)).rule;
    if (problem !== undefined) yield fault(`has a broken pattern: ${problem}`, 'pattern');
    if (coveredMethods(rule.methods ?? []) === undefined)
      yield fault(`has a method that is none of ${METHODS.join(', ')}`, 'methods');
    for (const name of rule.roles.filter((role) => !known.has(role) && !RESERVED_ROLES.has(role))) {
      const message = `names the role ${JSON.stringify(name)}, which is unknown or being removed`;
      yield { ...fault(message, rolesKey), unknownRole: name };
    }
  }
  for (const [index, rule] of rules.entries()) yield* faultsOfRule(rule, 'rule', ['rules', index], 'roles');
  for (const [id, guarantee] of guarantees.entries()) {
    const at = ['guarantees', id];
    if (!guarantee.only && !guarantee.always?.length) {
      yield {
        message: `The guarantee ${JSON.stringify(ruleTitle(guarantee))} promises nothing: give it "only" or "always"`,
        at,
      };
    }
    for (const kind of PROMISES)
      yield* faultsOfRule({ ...guarantee, id, roles: guarantee[kind] ?? [] }, 'guarantee', at, kind);
  }
}
