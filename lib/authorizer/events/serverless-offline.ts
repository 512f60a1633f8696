// Where serverless-offline differs from AWS. None of this runs for an event of API Gateway.

import { type Fields, fieldsOf, textOf } from '../../base/fields';
import { readSetting } from '../../settings/settings';
import { EventError, type GatewayEvent } from './gateway-event';
import { readHttpApiEvent } from './http-api';
import { readRestEvent } from './rest-api';

const stageOf = (event: Fields): string | undefined => textOf(fieldsOf(event.requestContext).stage);

/**
 * serverless-offline puts `--stage` in the URL, but `provider.stage` in the event. If the two differ, the stage looks like
 * part of the route, and no rule matches. Only the function's name, SERVICE-STAGE-NAME, shows the difference.
 */
function checkStage(path: string, stage: string | undefined, functionName: string): void {
  const first = path.split('/')[1];
  if (functionName.lastIndexOf(`-${first}-`) > functionName.lastIndexOf(`-${stage}-`)) {
    throw new EventError(`serverless-offline takes the stage for ${stage}. Set provider.stage to \${opt:stage, 'dev'}`);
  }
}

/** serverless-offline cuts the stage's name off a REST route as plain text: on stage dev, /devices becomes "ices". */
function wholeRoute(event: Fields): string {
  const route = textOf(event.resource) ?? '';
  return route.startsWith('/') ? route : route ? `/${stageOf(event)}${route}` : '/';
}

export function readOfflineEvent(given: Fields, functionName: string): GatewayEvent {
  const event: Fields = { ...given, resource: wholeRoute(given) };
  const asOnAws = event.version === '2.0' ? readHttpApiEvent(event) : readRestEvent(event);
  // The plugin sets ROLEGATE_OFFLINE_ROOT to what serverless-offline puts before a REST route.
  const offlineRoot = event.version === '2.0' ? '' : readSetting('ROLEGATE_OFFLINE_ROOT');
  if (offlineRoot === undefined) checkStage(asOnAws.path, stageOf(event), functionName);
  return { ...asOnAws, gateway: 'offline', offlineRoot, throwsUnauthorized: true };
}
