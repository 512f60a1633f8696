import { readText } from '../../base/read-text';
import { parseYaml, type YamlFile } from '../../base/yaml-file';
import { type Draft, EMPTY_DRAFT } from '../../rules/draft';
import { RESERVED_ROLES, roleOf } from '../../rules/roles';
import { parseInput, type RulesFile, rulesFile } from '../input-schemas';
import { replaceWith } from './import-export';
import { checkCount, LIMITS } from './size-limits';
import { validate } from './validate';

/** Parsing takes a hundred times the memory of the text, so a file with too many rules is detected before it is parsed. */
function countRules(text: string): number {
  const rules = text
    .replace(/^\s*#.*$/gm, '')
    .split(/(?:^|[\s{,])["']?(?=(?:rules|guarantees)["']?\s*:)/)
    .find((part) => /^rules["']?\s*:/.test(part));
  return rules?.match(/[\s{,]["']?pattern["']?\s*:/g)?.length ?? 0;
}

/** The name `-` means standard input. */
export function readRulesFile(name: string): YamlFile & { value: RulesFile } {
  const text = readText(name);
  checkCount('rules', countRules(text));
  const limits = `There may be at most ${LIMITS.rules} rules, ${LIMITS.roles} roles and ${LIMITS.guarantees} guarantees.`;
  const file = parseYaml(text, name, { limits, refusesTags: true });
  try {
    return { ...file, value: parseInput(rulesFile, file.value) };
  } catch (error) {
    throw file.locate(error);
  }
}

/** The policy that a file holds, with no database. Without `roles`, it has those that it names. */
export function readDraft(name: string): Draft {
  const { value: file, locate } = readRulesFile(name);
  const named = [
    ...file.rules.flatMap(({ roles }) => roles),
    ...(file.guarantees ?? []).flatMap(({ only = [], always = [] }) => [...only, ...always]),
  ];
  const roles = [...new Set(named)].filter((role) => !RESERVED_ROLES.has(role)).map((role) => roleOf(role, {}));
  const draft = replaceWith(
    { ...EMPTY_DRAFT, roles },
    file,
    file.rules.map((_, index) => index + 1),
  );
  try {
    validate(EMPTY_DRAFT, draft);
  } catch (error) {
    throw locate(error);
  }
  return draft;
}
