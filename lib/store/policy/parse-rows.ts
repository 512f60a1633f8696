import type { Encodable } from '../../paths/decode';
import type { Guarantee } from '../../rules/guarantee';
import { methodNames } from '../../rules/methods';
import { CHOICES, changedSettings, DEFAULT_SETTINGS, type PolicySettings } from '../../rules/policy-settings';
import { uniqueSorted } from '../../rules/roles';
import { tenantPathProblem } from '../../rules/tenants';
import type { Row, Snapshot } from './snapshot';

export interface StoredSettings {
  settings: PolicySettings;
  /** The rows that could not be read, as `name = value`. */
  badSettings: string[];
}

export const SETTING_TABLES = ['rolegate_setting', 'rolegate_tenant_path'] as const;

/** An unreadable value means the strictest choice. A row with an unknown name may be a misspelt `unmatched: deny`. */
export function settingsIn({ rows }: Snapshot<(typeof SETTING_TABLES)[number]>): StoredSettings {
  const settings = { ...DEFAULT_SETTINGS };
  const badSettings: string[] = [];
  let closed = false;
  for (const row of rows.rolegate_setting) {
    const [name, value] = [row.name, row.value].map((text) => String(text).trim().toLowerCase()) as [string, string];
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
  const prefixes = rows.rolegate_tenant_path.map(({ prefix }) => String(prefix));
  const broken = prefixes.filter((prefix) => tenantPathProblem(prefix, prefixes));
  badSettings.push(...broken.map((prefix) => `tenantPaths = ${prefix}`));
  settings.tenantPaths = prefixes.filter((prefix) => !broken.includes(prefix));
  return { settings: changedSettings(settings, closed ? { unmatched: 'deny' } : {}), badSettings };
}

export function guaranteesIn(rows: readonly Row<'rolegate_guarantee'>[]): Guarantee[] {
  const names = (text: string): string[] =>
    uniqueSorted(
      text
        .split(',')
        .map((name) => name.trim())
        .filter(Boolean),
    );
  return rows.map(({ pattern, methods, only_roles: only, always_roles: always }) => ({
    pattern: pattern ?? '',
    methods: methodNames(methods),
    // A row that promises nothing admits nobody, as a rule with no roles does.
    ...((only !== null || always === null) && { only: names(only ?? '') }),
    ...(always !== null && { always: names(always) }),
  }));
}
