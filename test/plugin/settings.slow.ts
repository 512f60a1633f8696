import { join } from 'node:path';
import { unzipped } from '../support/lambda';
import { ROOT } from '../support/machine';
import { run } from '../support/run';
import { app, DEPLOYABLE, packaged, served, serviceWith, templateOf } from '../support/service';

const functions = app({ http: 'GET /ping' });
const TEST_PROVIDER = 'OIDC_ISSUER=https://test-idp.example\nOIDC_AUDIENCE=test\n';
const deployed = ({ Resources }) => Resources.RolegateAuthorizerLambdaFunction.Properties.Environment.Variables;

test("with useDotenv, a stage's file stands in place of .env, and what that leaves out is named", async () => {
  const custom = { rolegate: { environment: { TOKEN_TTL_SECONDS: 60 } } };
  const files = { '.env': TEST_PROVIDER, '.env.prod': 'TEAM=OPS\nADMIN_ROLE=ROLE_$' + '{TEAM}\nMAX_STALENESS_MS=5' };
  const cwd = serviceWith({ useDotenv: true, custom, functions }, files);
  const template = await templateOf(cwd, { ...DEPLOYABLE, MAX_STALENESS_MS: '9' });
  expect(deployed(template)).toEqual({
    ...DEPLOYABLE,
    TOKEN_TTL_SECONDS: '60',
    ADMIN_ROLE: 'ROLE_OPS',
    MAX_STALENESS_MS: '9',
  });
  expect(template.output.split('\n')).toEqual(
    expect.arrayContaining([
      expect.stringContaining('.env is not loaded for this stage, which leaves out OIDC_ISSUER, OIDC_AUDIENCE.'),
      'rolegate: TOKEN_TTL_SECONDS=60, from custom.rolegate.environment',
      'rolegate: ADMIN_ROLE=ROLE_OPS, from .env.prod',
      'rolegate: MAX_STALENESS_MS=9, from the environment, in place of .env.prod',
      `rolegate: JWT_SECRET_ARN=${DEPLOYABLE.JWT_SECRET_ARN}, from the environment`,
    ]),
  );
});

test('where nothing else chooses, .env counts, and a file of the stage is named as left out', async () => {
  const template = await templateOf(
    serviceWith({ functions }, { '.env': TEST_PROVIDER, '.env.prod': 'CORS_ORIGINS=*' }),
  );
  expect(Object.keys(deployed(template))).toEqual([...Object.keys(DEPLOYABLE), 'OIDC_ISSUER', 'OIDC_AUDIENCE']);
  expect(template.output).toMatch(/\.env\.prod is not loaded.*CORS_ORIGINS.*OIDC_AUDIENCE=test, from \.env\n/s);
});

test.each(['REJECT_PUBLIC_INVOCATIONS=true', 'IGNORE_PATH_CASE=TRUE', 'ADMIN_ROLE=ROLE_OPS', 'PATH_PREFIX=/shop'])(
  'packaging refuses to leave out %s',
  async (line) => {
    const cwd = serviceWith({ useDotenv: true, functions }, { '.env': line, '.env.prod': 'GREETING=hi' });
    const { status, stdout } = await packaged(cwd, DEPLOYABLE);
    expect([status, stdout]).toEqual([1, expect.stringContaining(`its ${line.split('=')[0]} would open URLs`)]);
  },
);

test("a named provider's settings reach the functions, and packaging refuses to leave its tenant claim out", async () => {
  const environment = {
    OIDC_PROVIDERS: 'customers',
    OIDC_CUSTOMERS_ISSUER: { 'Fn::ImportValue': 'pool' },
    OIDC_CUSTOMERS_AUDIENCE: 'api',
  };
  const custom = { rolegate: { environment } };
  const files = { '.env': `${TEST_PROVIDER}OIDC_CUSTOMERS_TENANT_CLAIM=org_id\nOIDC_OURS_ISSUER=not-for-rolegate` };
  expect(deployed(await templateOf(serviceWith({ custom, functions }, files)))).toEqual({
    ...DEPLOYABLE,
    ...environment,
    OIDC_ISSUER: 'https://test-idp.example',
    OIDC_AUDIENCE: 'test',
    OIDC_CUSTOMERS_TENANT_CLAIM: 'org_id',
  });
  const forProd = serviceWith({ useDotenv: true, custom, functions }, { ...files, '.env.prod': 'GREETING=hi' });
  expect((await packaged(forProd, DEPLOYABLE)).stdout).toContain('its OIDC_CUSTOMERS_TENANT_CLAIM would open URLs');
});

test.each([
  [
    'in .env',
    {},
    { '.env': 'OIDC_ISSUER=https://a.example,https://b.example' },
    'name each further provider in OIDC_PROVIDERS',
  ],
  [
    'as a YAML list',
    { custom: { rolegate: { environment: { OIDC_ISSUER: ['https://a.example', 'https://b.example'] } } } },
    {},
    'OIDC_ISSUER',
  ],
])('packaging refuses two issuers %s', async (_, more, files, message) => {
  const { status, stdout } = await packaged(serviceWith({ functions, ...more }, files), {
    ...DEPLOYABLE,
    OIDC_AUDIENCE: 'a',
  });
  expect([status, stdout]).toEqual([1, expect.stringContaining(message)]);
});

test("a line that the framework has passed over is an error, and false says that a setting is not rolegate's", async () => {
  const files = { '.env': 'set REJECT_PUBLIC_INVOCATIONS=true\nCORS_ORIGINS=localhost:3000' };
  const errorWith = async (environment) =>
    (
      await packaged(
        serviceWith({ useDotenv: true, custom: { rolegate: { environment } }, functions }, files),
        DEPLOYABLE,
      )
    ).stdout;
  expect(await errorWith({ CORS_ORIGINS: false })).toContain('line 1: write it as REJECT_PUBLIC_INVOCATIONS=VALUE');
  expect(await errorWith({ REJECT_PUBLIC_INVOCATIONS: true })).toMatch(/CORS_ORIGINS must list.*came from \.env\. If/);
  expect(await errorWith({ REJECT_PUBLIC_INVOCATIONS: true, CORS_ORIGINS: false })).toBe('');
});

describe("a .env that is the service's own", () => {
  const OWN = Buffer.from(
    [
      'DATABASE_URL=postgresql://shop:hunter2@127.0.0.1:5432/shop',
      'JWT_SECRET=hunter2',
      'AWS_BUCKET=$' + '{STAGE}-uploads',
      'GREETING=Grüß Gott',
      'PORT=eighty # or #81',
    ].join('\n'),
    'latin1',
  );
  const NOTES = /DATABASE_URL in \.env names another kind of database.*JWT_SECRET in \.env has fewer than 32 bytes/s;

  test.each([true, false])(
    'stops neither offline nor the command, and both say so (useDotenv: %s)',
    async (useDotenv) => {
      const cwd = serviceWith({ ...(useDotenv && { useDotenv }), functions }, { '.env': OWN });
      const server = await served(cwd, {}, '', '/dev');
      const command = [join(ROOT, 'dist/cli.js'), ...'rule add /ping --roles IS_AUTHENTICATED_FULLY --yes'.split(' ')];
      expect(await run(process.execPath, command, { cwd })).toMatchObject({
        status: 0,
        stderr: expect.stringMatching(NOTES),
      });
      expect(await server.status('/ping')).toBe(401);
      expect(server.output()).toMatch(NOTES);
      expect(server.output()).not.toContain('hunter2');
    },
  );

  test('stays in their artifact', async () => {
    const cwd = serviceWith({ functions }, { '.env': OWN });
    await templateOf(cwd);
    expect(unzipped(join(cwd, '.serverless/shop.zip')).names).toEqual(['.env', 'app.js']);
  });

  test('is named when a value in it would do for rolegate too, and no secret is shown', async () => {
    const secret = 'hunter2'.repeat(5);
    const cwd = serviceWith({ functions }, { '.env': `DATABASE_URL=sqlite:shop.db\nJWT_SECRET=${secret}` });
    const output = (await served(cwd, {})).output();
    expect(output).toMatch(/DATABASE_URL=sqlite:.*shop\.db, from \.env\n.*JWT_SECRET=\(hidden\), from \.env/);
    expect(output).not.toContain(secret);
  });
});
