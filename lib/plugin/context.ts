import type { Parts } from './add-functions';
import type { EnvFile } from './env/dotenv-files';
import type { Found } from './env/resolve';
import type { SignInRoute } from './login-redirect';
import type { Options, Service } from './service';

/** What is known of a service once rolegate's functions are in it. */
export type Wiring = Pick<Setup, 'service' | 'folder' | 'options' | 'parts' | 'built'>;

/** What the plugin has found out about a service and added to it, before any command runs. */
export interface Setup extends Found {
  service: Service;
  folder: string;
  options: Options;
  parts: Parts;
  /** The parts that the service has not wrapped in code of its own. */
  built: Parts;
  /** With SESSION_COOKIE: the route of the sign-in page. */
  signInRoute: SignInRoute | undefined;
  envFiles: readonly EnvFile[];
  tell(message: string): void;
  warn(message: string): void;
}
