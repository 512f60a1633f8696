import { type Location, Refusal } from '../base/refusal';
import type { Draft } from '../rules/draft';
import { coveredMethods, METHODS } from '../rules/methods';
import { patternParser } from '../rules/pattern';
import { inheritanceOf, RESERVED_ROLES } from '../rules/roles';
import { ruleTitle } from '../rules/rule';
import { MAX_RULES } from '../store/read-policy';

const ROLE_NAME = /^[\p{L}\p{N}][\p{L}\p{N}_.:-]{0,63}$/u;
const MAX_LABEL_LENGTH = 128;

interface Fault {
  message: string;
  at: Location;
}

/** Refuses a fault that the change brings in. One that plain SQL has already stored must not block other work. */
export function validate(before: Draft, after: Draft): void {
  const existing = new Set([...faultsOf(before)].map(({ message }) => message));
  for (const { message, at } of faultsOf(after)) {
    if (!existing.has(message)) throw new Refusal('invalid-input', message, { at });
  }
}

function* faultsOf({ rules, roles }: Draft): Generator<Fault> {
  if (rules.length > MAX_RULES) yield { message: `There may be at most ${MAX_RULES} rules`, at: ['rules'] };
  const known = new Set(roles.map((role) => role.name));
  const inherit = inheritanceOf(roles);

  for (const { name, label, inherits } of roles) {
    const fault = (message: string, ...key: string[]): Fault => ({
      message: `The role ${JSON.stringify(name)} ${message}`,
      at: ['roles', name, ...key],
    });
    if (RESERVED_ROLES.has(name)) yield fault('is reserved: rules may use it without its being defined');
    if (!ROLE_NAME.test(name)) yield fault('needs a name of 1 to 64 letters, digits and _ . : -');
    if ((label?.length ?? 0) > MAX_LABEL_LENGTH)
      yield fault(`has a label of over ${MAX_LABEL_LENGTH} characters`, 'label');
    for (const other of inherits) {
      if (!known.has(other)) yield fault(`inherits the unknown role ${JSON.stringify(other)}`, 'inherits');
      else if (inherit([other]).has(name))
        yield fault(`inherits itself through ${other}, which is a cycle`, 'inherits');
    }
  }

  const parse = patternParser(false);
  for (const [index, rule] of rules.entries()) {
    const fault = (message: string, key: string): Fault => ({
      message: `The rule ${JSON.stringify(ruleTitle(rule).slice(0, 200))} ${message}`,
      at: ['rules', index, key],
    });
    const { problem } = parse(rule.pattern);
    if (problem !== undefined) yield fault(`has a broken pattern: ${problem}`, 'pattern');
    if (coveredMethods(rule.methods) === undefined)
      yield fault(`has a method that is none of ${METHODS.join(', ')}`, 'methods');
    for (const name of rule.roles) {
      if (!known.has(name) && !RESERVED_ROLES.has(name)) {
        yield fault(`names the role ${JSON.stringify(name)}, which is unknown or being removed`, 'roles');
      }
    }
  }
}
