import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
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

  test('for SAM is a valid template whose routes are all rightly guarded', async () => {
    const cwd = serviceWith({}, { 'template.yaml': example('template.yaml') });
    const file = join(cwd, 'template.yaml');
    expect(await templateFaults(file)).toEqual([]);
    expect(
      await commandOn('')(['lint', '--routes', file, '--file', join(ROOT, 'docs/examples/rules.yml')]),
    ).toMatchObject({ status: 0, stdout: 'No findings.\n' });
    expect(handlersExist(example('template.yaml').match(/[\w-]+\.handler/g))).toHaveLength(2);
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
    expect(
      all('ApiGateway::Method')
        .map(({ AuthorizationType }) => AuthorizationType)
        .sort(),
    ).toEqual(['CUSTOM', 'NONE']);
    expect(handlersExist(all('Lambda::Function').map(({ Handler }) => Handler))).toHaveLength(2);
  }, 600_000);
});
