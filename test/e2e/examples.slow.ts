import { appendFileSync, cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { readRoutesFile } from '../../lib/route-files/read';
import { emptyAccount } from '../support/aws-account';
import { QUIET_NPM, tarball } from '../support/checkout';
import { newFolder } from '../support/cleanup';
import { evaluate } from '../support/cloudformation-server';
import { ownServer } from '../support/database';
import { httpApiEvent, proxyEvent, restEvent } from '../support/events';
import { invoke, templateAt, templateFaults, unzipped } from '../support/lambda';
import { ROOT } from '../support/machine';
import { withOwnServer } from '../support/needs';
import { commandOn, mustRun, run } from '../support/run';
import { served, templateOf, warningsOf } from '../support/service';

describe('the example', () => {
  let packed;
  beforeAll(async () => {
    packed = await tarball();
  }, 300_000);

  /** A copy of the example with the packed package in it, as examples/README.md has a user make. */
  async function installed(name) {
    const cwd = newFolder();
    cpSync(join(ROOT, 'examples', name), cwd, { recursive: true });
    await mustRun('npm', ['install', packed], { cwd, env: QUIET_NPM });
    return cwd;
  }

  const handlersExist = (handlers) =>
    handlers.filter((handler) =>
      ['js', 'mjs'].some((end) => existsSync(join(ROOT, 'build', handler.replace('handler', end)))),
    );

  /** It passes lint, and has each of rolegate's routes and handlers, the 401, and only exports that the stack has. */
  async function expectWhole(file) {
    expect(
      await commandOn('')(['lint', '--routes', file, '--file', join(ROOT, 'examples/serverless/rules.yml')]),
    ).toMatchObject({
      status: 0,
      stdout: 'No findings.\n',
    });
    expect(
      readRoutesFile(file, { env: {} })
        .entryPoints.map(({ subject, guard }) => `${subject} ${guard}`)
        .sort(),
    ).toEqual([
      'ANY /manage/{proxy+} own',
      'GET /console own',
      'GET /me own',
      'GET /reports/{id} rolegate',
      'POST /login own',
      'POST /logout own',
      'POST /me/check own',
      'POST /me/password own',
    ]);
    const text = readFileSync(file, 'utf8');
    expect(handlersExist(text.match(/[\w-]+\.handler/g))).toHaveLength(4);
    expect(text).toContain('UNAUTHORIZED');
    const { Outputs } = parse(readFileSync(join(ROOT, 'aws/database.yml'), 'utf8'));
    const imported = new Set(text.match(/(?<=Fn::ImportValue.*-)\w+(?=")/g));
    expect([...imported].sort()).toEqual(
      Object.keys(Outputs)
        .filter((name) => !name.startsWith('Owner'))
        .sort(),
    );
  }

  test('for Serverless passes its own tests, serves its rules and packages', async () => {
    const cwd = await installed('serverless');
    expect(existsSync(join(cwd, 'node_modules/aws-cdk-lib'))).toBe(false);
    expect(await run('npm', ['test'], { cwd })).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('8 passed'),
    });
    const flags = '--noEmit --strict --skipLibCheck --types node --module nodenext rules.test.ts';
    await mustRun(join(ROOT, 'node_modules/.bin/tsc'), flags.split(' '), { cwd });

    for (const args of ['migrate', 'apply rules.yml --yes', 'lint --routes serverless.yml'])
      await mustRun('npx', ['--no', 'rolegate', ...args.split(' ')], { cwd });
    const server = await served(cwd, {}, '', '/dev');
    expect([await (await fetch(`${server.url}/health`)).text(), await server.status('/reports/7')]).toEqual([
      '/health for anyone',
      401,
    ]);
    await server.stop();

    const template = await templateOf(cwd, {});
    expect([await templateFaults(template.path), warningsOf(template)]).toEqual([[], []]);
  }, 600_000);

  test('for SAM is a valid template whose routes are all rightly guarded', async () => {
    const file = join(await installed('sam'), 'template.yaml');
    expect(await templateFaults(file)).toEqual([]);
    await expectWhole(file);
  }, 600_000);

  withOwnServer('for CDK', () => {
    test('synthesizes a valid template, whose assets answer 401, 403 and 200 for both kinds of API', async () => {
      const cwd = await installed('cdk');
      const addHttpApi = `
        import { aws_apigatewayv2 as v2, aws_apigatewayv2_integrations as integrations } from 'aws-cdk-lib';
        gate.guard(new v2.HttpApi(stack, 'Http', { defaultIntegration: new integrations.HttpLambdaIntegration('All', reports) }));`;
      // The application itself, since the CDK's CLI would ask AWS for the account and for notices.
      const { app } = JSON.parse(readFileSync(join(cwd, 'cdk.json'), 'utf8'));
      const synthesize = () => mustRun('sh', ['-c', app], { cwd, env: { CDK_OUTDIR: 'out', CDK_VALIDATION: 'false' } });
      await synthesize();
      const lint = ['lint', '--routes', join(cwd, 'out'), '--file', join(ROOT, 'examples/serverless/rules.yml')];
      expect((await commandOn('')(lint)).stdout).toMatch(/^No findings/);
      appendFileSync(join(cwd, 'app.ts'), addHttpApi);
      await mustRun(
        join(ROOT, 'node_modules/.bin/tsc'),
        '--noEmit --strict --skipLibCheck --module nodenext app.ts'.split(' '),
        { cwd },
      );
      await synthesize();
      const path = join(cwd, 'out/Reports.template.json');
      const { all, Resources } = templateAt(path);
      expect([await templateFaults(path), all('ApiGateway::Account')]).toEqual([[], []]);

      const aws = await emptyAccount(...(await ownServer()));
      await aws.rolegate('setup shop-gate --admin ann --yes', 'a password');
      await aws.rolegate('rule add /reports/** --roles ROLE_ADMIN --yes --stack shop-gate');
      function call(uri, events) {
        const [id] = uri['Fn::Sub'][1].arn['Fn::GetAtt'];
        const { Code, Handler, Environment } = Resources[id].Properties;
        const { folder } = unzipped(join(cwd, `out/asset.${Code.S3Key}`));
        return invoke(folder, { Handler, Environment: evaluate(Environment, aws.cloudFormation.exports) }, events);
      }
      const signIn = all('ApiGateway::Method').find(({ HttpMethod }) => HttpMethod === 'POST').Integration.Uri;
      const [{ body }] = await call(signIn, [
        proxyEvent('POST /login', { body: { username: 'ann', password: 'a password' } }),
      ]);
      const token = JSON.parse(body).access_token;
      for (const [type, event] of [
        ['ApiGateway', restEvent],
        ['ApiGatewayV2', httpApiEvent],
      ]) {
        const events = [event('/reports/7'), event('/other', { token }), event('/reports/7', { token })];
        const answers = await call(all(`${type}::Authorizer`)[0].AuthorizerUri, events);
        const effects = answers.map(
          (answer) => answer.policyDocument?.Statement[0].Effect ?? answer.errorMessage ?? answer,
        );
        expect([type, effects]).toEqual([type, ['Unauthorized', 'Deny', 'Allow']]);
      }
    }, 600_000);
  });
});
