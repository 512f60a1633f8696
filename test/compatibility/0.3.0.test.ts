import { keepsQueriesWorking, keepsWorking, release } from './release';

keepsQueriesWorking(release('0.3.0'));
keepsWorking(release('0.3.0'), {
  programPrints: {
    decisions: [
      ['allow', 'granted', '/reports/{year:[0-9]{4}}/*.csv'],
      ['deny', 'missing-role', '/admin/**'],
      ['deny', 'dot-segment', null],
    ],
    broken: [4, []],
    caller: { id: 7, username: 'a', roles: ['A'] },
    warmUp: { errorMessage: 'Unauthorized' },
    status: 400,
    preloaded: true,
  },
});
