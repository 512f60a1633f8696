// A bundler plugin takes every function of the service for source code, and rolegate's are built already. So they are
// out of sight while it works. They stay in their place, and can still be asked for by name.

import type { ManagedFunctions } from './add-functions';
import type { Service } from './service';

function setListed(service: Service, parts: ManagedFunctions, enumerable: boolean): void {
  for (const name of parts.values()) Object.defineProperty(service.functions, name, { enumerable });
}

export const hideFromBundlers = (service: Service, parts: ManagedFunctions): void => setListed(service, parts, false);

export const showAgain = (service: Service, parts: ManagedFunctions): void => setListed(service, parts, true);

/** A bundler builds again after each edit, and reads `functions` for it. serverless-offline asks this method instead. */
export function showOnlyToOffline(service: Service, parts: ManagedFunctions): void {
  const all = Object.keys(service.functions);
  service.getAllFunctions = () => all;
  hideFromBundlers(service, parts);
}
