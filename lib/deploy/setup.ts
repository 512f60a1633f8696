import type { Environment } from '../settings/settings';
import type { Parts } from './own-parts';
import type { Options, Service } from './service';

/** What the plugin has found out about a service and added to it, before any command runs. */
export interface Setup {
  service: Service;
  folder: string;
  options: Options;
  parts: Parts;
  env: Environment;
  warn(message: string): void;
}
