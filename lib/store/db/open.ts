import { databaseCredentials } from '../../settings/secrets';
import type { Settings } from '../../settings/settings';
import type { Database } from './database';

type DatabaseSettings = Pick<Settings, 'database' | 'databaseSecretArn' | 'databaseTimeoutMs'>;

/** Loads only the driver in use. Only with `create` is a missing SQLite file made. */
export async function openDatabase(
  { database: target, databaseSecretArn: arn, databaseTimeoutMs: timeoutMs }: DatabaseSettings,
  { create = false, onWait }: { create?: boolean; onWait?(message: string): void } = {},
): Promise<Database> {
  switch (target.driver) {
    case 'sqlite':
      return (await import('./sqlite')).openSqlite(target.path, timeoutMs, create);
    case 'data-api':
      return (await import('./data-api')).openDataApi(target, timeoutMs, onWait);
    case 'mysql': {
      // Asked for at once, so that the answer travels while the driver loads. Later connections ask again.
      let early = arn ? databaseCredentials(arn) : undefined;
      early?.catch(() => {});
      const { openMysql } = await import('./mysql');
      return openMysql(target, timeoutMs, async () => {
        const credentials = early ?? (arn ? databaseCredentials(arn) : target);
        early = undefined;
        return credentials;
      });
    }
  }
}
