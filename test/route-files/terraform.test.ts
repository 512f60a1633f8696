// The plans and the state are OpenTofu's own output. `cases/terraform/update` makes them.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/machine';
import { fileWith, jsonOn } from '../support/run';

const stored = (name) => join(ROOT, 'test/cases/terraform', name);
const RULES = join(ROOT, 'examples/serverless/rules.yml');
const lint = (file, ...more) => jsonOn('')(['lint', '--routes', file, '--file', RULES, ...more]);
const found = async (...args) => (await lint(...args)).findings.map(({ code, subject }) => `${code} ${subject}`).sort();

function changed(name, change) {
  const document = JSON.parse(readFileSync(stored(name), 'utf8'));
  change(document);
  return fileWith(JSON.stringify(document), 'plan.json');
}

const CERTAIN = [
  'authorizer-misconfigured GET /admin/cached',
  'authorizer-misconfigured GET /admin/http',
  'no-authorizer ANY $default',
  'no-authorizer GET /',
  'no-authorizer POST /admin/misspelt',
  'no-authorizer aws_lambda_function_url.gate (function URL)',
];

test("the example's first plan passes lint, and is the plan of the example as it is now", async () => {
  expect(await found(stored('example.plan.json'))).toEqual([]);
  const source = ['main.tf', 'rolegate.tf'].map((name) => readFileSync(join(ROOT, 'examples/terraform', name)));
  const hash = createHash('sha256').update(Buffer.concat(source)).digest('hex');
  expect(hash).toBe(readFileSync(stored('example.sha256'), 'utf8').trim());
});

test('a first plan says what it cannot check yet, and the state then checks it', async () => {
  expect(await found(stored('faults.plan.json'))).toEqual([
    ...CERTAIN,
    'unproved GET /admin/a.b',
    'unproved aws_api_gateway_method.looped["one"]',
  ]);
  expect(await found(stored('faults.state.json'))).toEqual(CERTAIN);
});

test.each(['faults.plan.json', 'faults.state.json'])("the provider's defaults are faults in %s", async (name) => {
  const { findings } = await lint(stored(name));
  const messageOn = (route) => findings.find(({ subject }) => subject === route).message;
  expect(messageOn('GET /admin/cached')).toMatch(/ttl_in_seconds = 0.*type = "REQUEST".*identity_source = ""/);
  expect(messageOn('GET /admin/http')).toMatch(/ttl_in_seconds = 0.*remove identity_sources/);
});

test('a route inside a module needs a rule too', async () => {
  const file = fileWith('rules: [{ pattern: /admin/cached, roles: [] }, { pattern: /admin/http, roles: [] }]');
  const { findings } = await jsonOn('')(['lint', '--routes', stored('faults.state.json'), '--file', file]);
  expect(
    findings
      .filter(({ code }) => code === 'uncovered-route')
      .map(({ subject }) => subject)
      .sort(),
  ).toEqual(['GET /admin', 'GET /admin/a.b', 'GET /admin/one']);
});

test('a plan that renames a resource moves the routes below it, although it shows their old paths', async () => {
  expect((await found(stored('renamed.plan.json'))).filter((line) => line.startsWith('uncovered'))).toEqual(
    ['/staff', '/staff/a.b', '/staff/cached', '/staff/one'].map((path) => `uncovered-route GET ${path}`),
  );
});

test('below a resource that is defined elsewhere, the start of a path comes from the state', async () => {
  const elsewhere = changed('renamed.plan.json', ({ planned_values: { root_module } }) => {
    root_module.child_modules = root_module.child_modules.filter(({ address }) => address !== 'module.admin');
  });
  expect(await found(elsewhere)).toEqual(CERTAIN);
});

test('a route below a resource whose name is not known yet is unproved', async () => {
  const unnamed = changed('renamed.plan.json', ({ planned_values: { root_module } }) => {
    const { resources } = root_module.child_modules.find(({ address }) => address === 'module.admin');
    delete resources.find(({ type }) => type === 'aws_api_gateway_resource').values.path_part;
  });
  expect(await found(unnamed)).toContain('unproved aws_api_gateway_method.looped["one"]');
});

test('a plan made with -target is unproved, and a whole plan of the same API is not', async () => {
  expect(await found(stored('targeted.plan.json'))).toEqual([expect.stringMatching(/^unproved .*targeted.plan.json/)]);
  expect(await found(stored('renamed.plan.json'))).not.toContainEqual(expect.stringMatching(/^unproved/));
});

test('a plan that has failed, or whose authorizer calls a function elsewhere, is never all clear', async () => {
  expect(await found(changed('example.plan.json', (plan) => Object.assign(plan, { errored: true })))).toEqual([
    expect.stringMatching(/^unproved .*plan.json/),
  ]);
  const elsewhere = changed('example.plan.json', ({ planned_values }) => {
    const { values } = planned_values.root_module.resources.find(({ type }) => type.endsWith('_authorizer'));
    Object.assign(values, { authorizer_uri: 'arn:aws:apigateway:elsewhere', authorizer_result_ttl_in_seconds: 60 });
  });
  expect((await lint(elsewhere)).findings).toMatchObject(
    Array(2).fill({ code: 'unproved', message: expect.stringContaining('Its cache is on') }),
  );
});

test('--except marks a route as open on purpose, and has to name one', async () => {
  const except = ['GET /', 'ANY $default', 'aws_lambda_function_url.gate'].flatMap((entry) => ['--except', entry]);
  expect((await found(stored('faults.state.json'), ...except)).filter((line) => line.startsWith('no-'))).toEqual([
    'no-authorizer POST /admin/misspelt',
  ]);
  await expect(lint(stored('faults.state.json'), '--except', 'GET /gone')).rejects.toThrow(
    'names no function and no route',
  );
});
