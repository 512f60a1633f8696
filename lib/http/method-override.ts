import type { HeaderValues } from './headers';

/**
 * The request's method, and then each method in X-HTTP-Method-Override. A REST API obeys that header, and AWS does not
 * document which method the authorizer then gets. So every check has to hold for all of them.
 */
export const listMethods = (method: string, headers: HeaderValues): string[] => [
  method,
  ...headers('x-http-method-override').map((override) => override.trim()),
];
