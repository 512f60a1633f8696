/** The routes that rolegate serves, at their default paths. They check the caller themselves, so no rule applies to them. */
export const OWN_ROUTES = [
  { part: 'login', method: 'POST', path: '/login', openTo: 'anyone' },
  { part: 'login', method: 'POST', path: '/logout', openTo: 'whoever is signed in' },
  { part: 'login', method: 'GET', path: '/me', openTo: 'whoever is signed in' },
  { part: 'login', method: 'POST', path: '/me/password', openTo: 'whoever is signed in' },
  { part: 'login', method: 'POST', path: '/me/check', openTo: 'whoever is signed in' },
  { part: 'manage', method: 'ANY', path: '/manage/{proxy+}', openTo: 'administrators' },
  { part: 'console', method: 'GET', path: '/console', openTo: 'anyone' },
] as const;
