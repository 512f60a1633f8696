import { type ConsoleAssets, consolePage } from '../lib/api/console-page';
import { httpHandler } from '../lib/http/handler';

/** The build puts the compiled `console/` folder here. */
declare const CONSOLE_ASSETS: ConsoleAssets;

/** The Lambda function that serves the console's page at `/console`. */
export const handler = httpHandler(consolePage(CONSOLE_ASSETS));
