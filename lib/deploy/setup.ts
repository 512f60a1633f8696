import type { EnvFile } from './env-files';
import type { Parts } from './own-parts';
import type { Options, Service } from './service';
import type { Found } from './settings';

/** What the plugin has found out about a service and added to it, before any command runs. */
export interface Setup extends Found {
  service: Service;
  folder: string;
  options: Options;
  parts: Parts;
  envFiles: readonly EnvFile[];
  tell(message: string): void;
  warn(message: string): void;
}
