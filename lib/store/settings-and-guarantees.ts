import { isDeepStrictEqual } from 'node:util';
import type { Id } from '../base/id';
import type { Draft } from '../rules/draft';
import type { Guarantee } from '../rules/guarantee';
import { methodNames } from '../rules/methods';
import {
  CHOICES,
  changedSettings,
  DEFAULT_SETTINGS,
  type Encodable,
  type PolicySettings,
  unusualSettings,
} from '../rules/policy-settings';
import { uniqueSorted } from '../rules/roles';
import { insertRows, readPages } from './batches';
import type { Sql } from './port';

export interface StoredSettings {
  settings: PolicySettings;
  /** The rows that could not be read, as `name = value`. */
  badSettings: string[];
}

/** What cannot be read is taken at its strictest. A row with an unknown name may have been meant to close the rest. */
export async function readSettingRows(sql: Sql): Promise<StoredSettings> {
  const settings = { ...DEFAULT_SETTINGS };
  const badSettings: string[] = [];
  let closed = false;
  for (const row of await readPages<{ id: Id; name: string; value: string }>(
    sql,
    'rolegate_setting',
    ['name', 'value'],
    600,
  )) {
    const [name, value] = [row.name, row.value].map((text) => text.trim().toLowerCase()) as [string, string];
    const among = <T extends string>(choices: readonly T[], text: string): text is T => choices.includes(text as T);
    const characters = [...value.replace(/[\s,]/g, '')];
    if (name === 'unmatched' && among(CHOICES.unmatched, value)) settings.unmatched = value;
    else if (name === 'pathcase' && among(CHOICES.pathCase, value)) settings.pathCase = value;
    else if (name === 'allowencoded' && characters.every((one) => among(CHOICES.allowEncoded, one)))
      settings.allowEncoded = characters as Encodable[];
    else {
      badSettings.push(`${row.name} = ${row.value}`);
      closed ||= name !== 'pathcase' && name !== 'allowencoded';
    }
  }
  return { settings: changedSettings(settings, closed ? { unmatched: 'deny' } : {}), badSettings };
}

export async function readGuarantees(sql: Sql): Promise<Guarantee[]> {
  type Row = { id: Id; pattern: string } & Record<'methods' | 'only_roles' | 'always_roles', string | null>;
  const rows = await readPages<Row>(
    sql,
    'rolegate_guarantee',
    ['pattern', 'methods', 'only_roles', 'always_roles'],
    16_000,
  );
  const names = (text: string): string[] =>
    uniqueSorted(
      text
        .split(',')
        .map((name) => name.trim())
        .filter(Boolean),
    );
  return rows.map(({ pattern, methods, only_roles: only, always_roles: always }) => ({
    pattern,
    methods: methodNames(methods),
    // A row that promises nothing admits nobody, as a rule with no roles does.
    ...((only !== null || always === null) && { only: names(only ?? '') }),
    ...(always !== null && { always: names(always) }),
  }));
}

/** These tables are rolegate's own and small, so they are written whole. */
export async function writeSettingsAndGuarantees(
  sql: Sql,
  before: Draft,
  { settings, guarantees }: Draft,
): Promise<void> {
  if (!isDeepStrictEqual(before.settings, settings)) {
    await sql.execute('DELETE FROM rolegate_setting');
    await insertRows(
      sql,
      'rolegate_setting (name, value)',
      unusualSettings(settings).map(([name, value]) => [name, String(value)]),
    );
  }
  if (!isDeepStrictEqual(before.guarantees, guarantees)) {
    await sql.execute('DELETE FROM rolegate_guarantee');
    const rows = guarantees.map(({ pattern, methods, only, always }) => [
      pattern,
      methods.join() || null,
      only?.join() ?? null,
      always?.join() ?? null,
    ]);
    await insertRows(sql, 'rolegate_guarantee (pattern, methods, only_roles, always_roles)', rows);
  }
}
