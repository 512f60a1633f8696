// Parsers and options that several commands share.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { ClientError } from '../base/client-error';
import { ID_TEXT, type Id, toId } from '../base/id';
import { note } from './output/terminal';

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** Not a number, which could round it. */
export function rowId(text: string): Id {
  if (!ID_TEXT.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return toId(text);
}

const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 };

export function expiry(text: string): string {
  const [, count, unit] = /^(\d{1,6})([dhms])$/.exec(text) ?? [];
  if (unit) return new Date(Date.now() + Number(count) * UNITS[unit as keyof typeof UNITS]).toISOString();
  if (/^\d{4}-\d\d-\d\d(T|$)/.test(text)) return text.includes('T') ? text : `${text}T00:00:00Z`;
  throw new InvalidArgumentError('Give a duration such as 90d or 12h, or a date such as 2030-01-31.');
}

const ADDITIVE_PARSERS = new WeakSet<object>();

/** Marks the parser of an option whose repeats add up. */
export function addingUp<Parser extends object>(parser: Parser): Parser {
  ADDITIVE_PARSERS.add(parser);
  return parser;
}

/** Commander would keep only the last value of a repeated option. Unless the values add up, a second one is an error. */
export function refuseRepeats(command: Command): void {
  for (const option of command.options.filter(({ parseArg }) => !parseArg || !ADDITIVE_PARSERS.has(parseArg))) {
    const given = new Set<string | undefined>();
    command.on(`option:${option.name()}`, (value) => {
      if (given.add(value).size > 1)
        command.error(`error: option '${option.flags}' takes one value, but got '${[...given].join("' and '")}'`);
    });
  }
  command.commands.forEach(refuseRepeats);
}

/** The parser of an option that makes a list, and may be repeated. */
export const listOf = (itemsIn = (text: string): string[] => [text]) =>
  addingUp((text: string, earlier: string[] = []): string[] => [...earlier, ...itemsIn(text)]);

/** For an option that takes names separated by commas. */
export const names = listOf((text) => text.split(',').flatMap((name) => name.trim() || []));

export const withRoles = (command: Command, description: string): Command =>
  command.option('--role, --roles <names>', description, names);

function groupNames(text: string): string[] {
  // A group may have spaces in its name, so this cannot be an error.
  if (/^[^,]*\S \S[^,]*$/.test(text))
    note(
      `--groups ${JSON.stringify(text)} is one group. If you typed a list in PowerShell, put quotes around it: unquoted commas become spaces there. If one group is meant, use --group.`,
    );
  return names(text);
}

/** Adds to the same list as `--groups`. */
class WholeGroupOption extends Option {
  override attributeName = (): string => 'groups';
}

export const withGroups = (command: Command, description: string): Command =>
  command
    .option('--groups <names>', `${description}, separated by commas; "" for none`, listOf(groupNames))
    .addOption(
      new WholeGroupOption('--group <name>', 'one group, whole, even if it has commas; may be repeated').argParser(
        listOf(),
      ),
    );

export function oneStandardInput(rules: string | undefined, logs: readonly string[] = []): void {
  if (rules === '-' && logs.includes('-'))
    throw new ClientError('invalid-input', 'Standard input can hold the rules or the log, and not both');
}
