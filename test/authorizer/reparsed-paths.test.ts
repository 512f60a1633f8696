import { logLine } from '../../lib/base/log';
import { loadPolicy } from '../../lib/testing';
import { httpApiEvent, restEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { fileWith, jsonOn } from '../support/run';
import { statusOf } from '../support/tutorial';

const RULES = `
roles: { ROLE_ADMIN: {}, ROLE_USER: {}, ROLE_GUEST: {} }
rules:
  - { pattern: /**/*.css, roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
  - { pattern: /api/users, roles: [ROLE_ADMIN] }
  - { pattern: /api/**, roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
  - { pattern: /items/*, roles: [ROLE_USER] }
  - { pattern: /tags/*, roles: [ROLE_USER] }
  - { pattern: "/homes/{username}", roles: [IS_OWNER] }
  - { pattern: /**, roles: [ROLE_ADMIN] }
`;

let started;
beforeAll(async () => {
  const app = await demoInstance();
  const [rolegate, file] = [jsonOn(app.url), fileWith(RULES)];
  await rolegate(['apply', file, '--yes']);
  started = { app, rolegate, file, token: await app.tokenOf('user') };
});

test.each([
  ['/api/users%20', false],
  ['/api/users%20%20/', false],
  ['/api/users/%20', false],
  ['/api/users%C2%A0', false],
  ['/api/users%EF%BB%BF', false],
  ['/api/users%E3%80%80', false],
  ['/api/users%23', false],
  ['/api/users%3Fx/y', false],
  ['/api/users%20%23x', false],
  ['/api/x/..%23', false],
  ['/api/x/..%20', false],
  ['/payroll%23.css', false],
  ['/payroll%3F/a.css', false],
  ['/tags/%23tips', false],
  ['/items/blue%20hat', true],
  ['/items/blue%20hat%20', true],
  ['/tags/f%23%20tips', true],
  ['/tags/why%3F', true],
  ['/api/users%20/x', true],
  ['/homes/user', true],
])(
  'the gateways, check, /me/check, rolegate/testing and a replay agree that %s is allowed: %s',
  async (sent, allowed) => {
    const { app, rolegate, token, file } = started;
    app.logs.length = 0;
    const decoded = { ...httpApiEvent('/', { token }), rawPath: decodeURIComponent(sent) };
    const request = { method: 'GET', path: sent };
    const answers = {
      httpApi: (await statusOf(app.authorize(decoded), 'http')) === 200,
      rest: (await statusOf(app.authorize(restEvent(sent, { token })))) === 200,
      check: (await rolegate(`check GET ${sent} --user user`)).outcome === 'allow',
      me: (await app.send('POST /me/check', { token, body: { requests: [request] } })).body.allowed[0],
      testing:
        loadPolicy(file).decide({ ...request, caller: { roles: ['ROLE_USER'], username: 'user' } }).outcome === 'allow',
    };
    expect(answers).toEqual({ httpApi: allowed, rest: allowed, check: allowed, me: allowed, testing: allowed });
    const log = fileWith(app.logs.map((entry) => logLine(entry)).join(''), 'decisions.log');
    expect(await rolegate(['traffic', log])).toMatchObject({ requests: 2, skipped: 0, decidedOtherwise: 0 });
  },
);

test('check names the path that a back end would serve', async () => {
  const { rolegate } = started;
  expect(await rolegate('check GET /payroll%23.css')).toMatchObject({
    rule: { title: '/**' },
    readAs: 'as /payroll, which is how some back ends read it.',
  });
});

test.each(['/tags/c%23', '/tags/c#', '/why%3F', '/a%20'])('lint warns that the pattern %s is not enough', (pattern) => {
  const file = fileWith(JSON.stringify({ rules: [{ pattern, roles: ['IS_AUTHENTICATED_FULLY'] }] }));
  expect(loadPolicy(file).lint()).toContainEqual(
    expect.objectContaining({ code: 'doubtful-pattern', message: expect.stringContaining('shorter path') }),
  );
});
