import { logLine } from '../../lib/base/log';

/** A decision's line, as the authorizer writes it. */
export function decisionLine(fields = {}, time = '2026-03-01T10:00:00Z') {
  const entry = {
    event: 'decision',
    level: 'INFO',
    requestId: 'chosen-by-the-caller',
    user: 'user',
    userId: 2,
    roles: ['ROLE_USER'],
    method: 'GET',
    path: '/user/hello',
    route: '/{proxy+}',
    outcome: 'allow',
    reason: 'granted',
    rule: 2,
    revision: 1,
  };
  return logLine({ ...entry, ...fields }, new Date(time));
}
