import { keepsQueriesWorking, keepsWorking, release } from './release';

keepsQueriesWorking(release('0.4.0'));
keepsWorking(release('0.4.0'), {
  programPrints: {
    decisions: [
      ['allow', 'granted', '/user/**'],
      ['allow', 'granted', '/user/**'],
      ['allow', 'granted', '/reports/{year:[0-9]{4}}/*.csv'],
      ['unauthenticated', 'missing-role', '/admin/**'],
    ],
    findings: [],
    found: 1,
    caller: { id: 7, username: 'a', roles: ['ROLE_USER'] },
    warmUp: { errorMessage: 'Unauthorized' },
    statuses: [400, 400],
    functions: ['function', 'function', 'function'],
  },
});
