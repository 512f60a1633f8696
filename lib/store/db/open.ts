import { aws } from '../../settings/aws';
import { type DatabaseCredentials, databaseCredentials } from '../../settings/secrets';
import type { Settings } from '../../settings/settings';
import { type Database, type OnRetry, withSafeUpdates } from './database';

type DatabaseSettings = Pick<Settings, 'database' | 'databaseSecretArn' | 'databaseTimeoutMs'>;

interface OpenOptions {
  /** Create a missing SQLite file. */
  create?: boolean;
  /** Is told of a long wait, such as for a paused Aurora cluster. */
  onWait?(message: string): void;
  onRetry?: OnRetry;
}

/** Loads only the driver in use. */
export async function openDatabase(
  { database: target, databaseSecretArn: arn, databaseTimeoutMs: timeoutMs }: DatabaseSettings,
  { create = false, onWait, onRetry }: OpenOptions = {},
): Promise<Database> {
  switch (target.driver) {
    case 'sqlite':
      return (await import('./sqlite')).openSqlite(target.path, timeoutMs, create);
    case 'data-api':
      return withSafeUpdates(
        (await import('./data-api')).openDataApi(target, timeoutMs, onWait, onRetry, await aws.connect?.()),
      );
    case 'mysql': {
      // The secret is requested now, so that it arrives while the driver loads. A later pool fetches it again.
      let early = arn ? databaseCredentials(arn) : undefined;
      early?.catch(() => {});
      const { openMysql } = await import('./mysql');
      const nextCredentials = async (): Promise<DatabaseCredentials> => {
        const credentials = early ?? (arn ? databaseCredentials(arn) : target);
        early = undefined;
        return credentials;
      };
      return withSafeUpdates(openMysql(target, timeoutMs, nextCredentials, onRetry));
    }
  }
}
