import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { readRoutesFile } from '../../lib/route-files/read';
import { newFolder } from '../support/cleanup';
import { templateAt, templateFaults } from '../support/lambda';
import { ROOT } from '../support/machine';
import { commandOn, mustRun } from '../support/run';
import { serviceWith } from '../support/service';

describe("the manual's example", () => {
  const example = (name) => readFileSync(join(ROOT, 'docs/examples', name), 'utf8');
  const handlersExist = (handlers) =>
    handlers.filter((handler) =>
      ['js', 'mjs'].some((end) => existsSync(join(ROOT, 'build', handler.replace('handler', end)))),
    );

  /** It passes lint, and has each of rolegate's routes and handlers, the 401, and only exports that the stack has. */
  async function expectWhole(file) {
    expect(
      await commandOn('')(['lint', '--routes', file, '--file', join(ROOT, 'docs/examples/rules.yml')]),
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

  test('for SAM is a valid template whose routes are all rightly guarded', async () => {
    const cwd = serviceWith({}, { 'template.yaml': example('template.yaml') });
    const file = join(cwd, 'template.yaml');
    expect(await templateFaults(file)).toEqual([]);
    await expectWhole(file);
  });

  test('for CDK synthesizes a valid template with an uncached authorizer', async () => {
    const cwd = newFolder();
    await mustRun('npm', [
      'install',
      '--prefer-offline',
      '--no-audit',
      '--no-fund',
      '--prefix',
      cwd,
      'aws-cdk-lib@2.278.0',
      'constructs@10',
    ]);
    symlinkSync(ROOT, join(cwd, 'node_modules/rolegate'));
    cpSync(join(ROOT, 'docs/examples/cdk-app.ts'), join(cwd, 'app.ts'));
    cpSync(join(ROOT, 'build/hello.js'), join(cwd, 'src/reports.js'));
    await mustRun(join(ROOT, 'node_modules/.bin/tsx'), ['app.ts'], { cwd, env: { CDK_OUTDIR: 'out' } });
    const path = join(cwd, 'out/Reports.template.json');
    expect(await templateFaults(path)).toEqual([]);
    const { all } = templateAt(path);
    expect(all('ApiGateway::Authorizer')).toMatchObject([{ Type: 'REQUEST', AuthorizerResultTtlInSeconds: 0 }]);
    await expectWhole(path);
  }, 600_000);
});
