import type { Options } from '../deploy/options';
import type { ResolvedEnv } from '../deploy/references';
import type { SignInRoute } from '../deploy/refusal-pages';
import type { ManagedFunctions } from './add-functions';
import type { EnvFile } from './env/dotenv-files';
import type { Service } from './service';

/** What is known of a service once rolegate's functions are in it. */
export type ServiceFunctions = Pick<PluginState, 'service' | 'folder' | 'options' | 'parts' | 'prebuilt'>;

/** What the plugin has found out about a service and added to it, before any command runs. */
export interface PluginState extends ResolvedEnv {
  service: Service;
  folder: string;
  options: Options;
  parts: ManagedFunctions;
  /** The parts that the service has not wrapped in code of its own. */
  prebuilt: ManagedFunctions;
  /** With SESSION_COOKIE: the route of the sign-in page. */
  signInRoute: SignInRoute | undefined;
  envFiles: readonly EnvFile[];
  tell(message: string): void;
  warn(message: string): void;
}
