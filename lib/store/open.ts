import { databaseCredentials } from '../settings/secrets';
import type { Settings } from '../settings/settings';
import type { Database } from './port';

type DatabaseSettings = Pick<Settings, 'database' | 'databaseSecretArn' | 'databaseTimeoutMs'>;

/** Loads only the driver in use. Only with `create` is a missing SQLite file made. */
export async function openDatabase(
  { database: target, databaseSecretArn: arn, databaseTimeoutMs: timeoutMs }: DatabaseSettings,
  { create = false }: { create?: boolean } = {},
): Promise<Database> {
  switch (target.driver) {
    case 'sqlite':
      return (await import('./drivers/sqlite')).openSqlite(target.path, timeoutMs, create);
    case 'data-api':
      return (await import('./drivers/data-api')).openDataApi(target, timeoutMs);
    case 'mysql': {
      const { openMysql } = await import('./drivers/mysql');
      return openMysql(target, timeoutMs, async () => (arn ? databaseCredentials(arn) : target));
    }
  }
}
