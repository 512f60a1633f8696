import { type ConsoleAssets, consolePage } from '../lib/api/console-page';
import { httpHandler } from '../lib/gateway/http-handler';
import { readSetting } from '../lib/settings/settings';

/** The build puts the compiled `console/` folder here. */
declare const CONSOLE_ASSETS: ConsoleAssets;

const page = consolePage(CONSOLE_ASSETS, {
  login: readSetting('ROLEGATE_LOGIN_PREFIX') ?? '',
  manage: readSetting('ROLEGATE_MANAGE_PREFIX') ?? '',
  console: readSetting('ROLEGATE_CONSOLE_PREFIX') ?? '',
});

export const handler = httpHandler(() => page);
