import { createAuthorizer } from '../lib/authorizer';
import { startServices } from '../lib/services';

export const handler = createAuthorizer(() => startServices());
