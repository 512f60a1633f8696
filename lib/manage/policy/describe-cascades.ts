import { addTo } from '../../base/multimap';
import { holdsHostData, type Removal } from '../../store/history/deleted-rows';

/** What the host application loses with each row, such as `rule /user/**: its title; 2 row(s) of button`. */
export function describeLostHostData(removals: readonly Removal[]): string[] {
  return removals.filter(holdsHostData).map(({ title, columns, dependents }) => {
    const tables = new Map<string, unknown[]>();
    for (const row of dependents) addTo(tables, `row(s) of ${row.table}${row.unlinked ? ' lose their link' : ''}`, row);
    const parts = [...tables].map(([what, rows]) => `${rows.length} ${what}`);
    return `${title}: ${[...(columns.length > 0 ? [`its ${columns.join(', ')}`] : []), ...parts].join('; ')}`;
  });
}
