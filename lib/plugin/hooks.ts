import { messageOf, stackOf } from '../base/log';
import type { Service } from './service';

type Hook = () => unknown;

/** What the plugin uses of the Serverless Framework. */
export interface Serverless {
  service: Service;
  /** A bundler may move this while it works. */
  serviceDir: string;
  configurationInput: { useDotenv?: unknown; plugins?: unknown };
  processedInput?: { options?: { verbose?: unknown } };
  classes: { Error: new (message: string) => Error };
  pluginManager: { plugins: object[]; hooks: Record<string, { pluginName: string; hook: Hook }[]> };
}

/** The framework shows its own kind of error without a stack trace, so with `--verbose` the message has one. */
export const reporting = (serverless: Serverless, step: Hook) => async (): Promise<void> => {
  try {
    await step();
  } catch (error) {
    const details = serverless.processedInput?.options?.verbose ? `\n${stackOf(error)}` : '';
    throw new serverless.classes.Error(`rolegate: ${messageOf(error)}${details}`);
  }
};

/** Adds steps before or after those of all other plugins, so that their order in `plugins` makes no difference. */
export function lifecycle(
  serverless: Serverless,
): Record<'first' | 'last' | 'alone', (event: string, step: Hook) => void> {
  const { hooks } = serverless.pluginManager;
  const ours = (step: Hook): (typeof hooks)[string] => [{ pluginName: 'rolegate', hook: reporting(serverless, step) }];
  return {
    first(event, step) {
      hooks[event] = [...ours(step), ...(hooks[event] ?? [])];
    },
    last(event, step) {
      hooks[event] = [...(hooks[event] ?? []), ...ours(step)];
    },
    alone(event, step) {
      hooks[event] = ours(step);
    },
  };
}
