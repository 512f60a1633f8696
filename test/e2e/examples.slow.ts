import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { readRoutesFile } from '../../lib/route-files/read';
import { QUIET_NPM, tarball } from '../support/checkout';
import { newFolder } from '../support/cleanup';
import { templateAt, templateFaults } from '../support/lambda';
import { ROOT } from '../support/machine';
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

  test('for CDK synthesizes a valid template with an uncached authorizer', async () => {
    const cwd = await installed('cdk');
    // The application itself, since the CDK's CLI would ask AWS for the account and for notices.
    const { app } = JSON.parse(readFileSync(join(cwd, 'cdk.json'), 'utf8'));
    await mustRun('sh', ['-c', app], { cwd, env: { CDK_OUTDIR: 'out' } });
    const path = join(cwd, 'out/Reports.template.json');
    expect(await templateFaults(path)).toEqual([]);
    const { all } = templateAt(path);
    expect(all('ApiGateway::Authorizer')).toMatchObject([{ Type: 'REQUEST', AuthorizerResultTtlInSeconds: 0 }]);
    await expectWhole(path);
  }, 600_000);
});
