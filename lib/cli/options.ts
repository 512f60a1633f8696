// Parsers and options that several commands share.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { ClientError } from '../base/client-error';
import { ID_TEXT, type Id, toId } from '../base/id';
import { note } from './terminal';

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** Not a number, which could round it. */
export function rowId(text: string): Id {
  if (!ID_TEXT.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return toId(text);
}

/** For an option that takes names separated by commas, and may be repeated. */
export function names(text: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...text
      .split(',')
      .map((name) => name.trim())
      .filter(Boolean),
  ];
}

export const withRoles = (command: Command, description: string): Command =>
  command.option('--role, --roles <names>', description, names);

function groupNames(text: string, earlier?: string[]): string[] {
  // A group may have spaces in its name, so this cannot be an error.
  if (/^[^,]*\S \S[^,]*$/.test(text))
    note(
      `--groups ${JSON.stringify(text)} is one group. If you typed a list in PowerShell, put quotes around it: unquoted commas become spaces there. If one group is meant, use --group.`,
    );
  return names(text, earlier);
}

/** Adds to the same list as `--groups`. */
class WholeGroupOption extends Option {
  override attributeName = (): string => 'groups';
}

export const withGroups = (command: Command, description: string): Command =>
  command
    .option('--groups <names>', `${description}, separated by commas; "" for none`, groupNames)
    .addOption(
      new WholeGroupOption('--group <name>', 'one group, whole, even if it has commas; may be repeated').argParser(
        (name, earlier: string[] = []) => [...earlier, name],
      ),
    );

export function oneStandardInput(rules: string | undefined, logs: readonly string[] = []): void {
  if (rules === '-' && logs.includes('-'))
    throw new ClientError('invalid-input', 'Standard input can hold the rules or the log, and not both');
}
