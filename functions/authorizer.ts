import { createAuthorizer } from '../lib/gateway/authorizer';
import { services } from './services';

export const handler = createAuthorizer(services);
