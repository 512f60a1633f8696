import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FINDING_CODES } from '../lib/analysis/lint/finding';
import { problem } from '../lib/api/responses';
import { REJECTION_MESSAGES } from '../lib/identity/rejection-codes';
import { REASONS } from '../lib/manage/inspect/explain';
import { SETTING_NAMES } from '../lib/settings/settings';
import { templateFaults } from './support/lambda';
import { ROOT } from './support/machine';
import { slowTest } from './support/needs';
import { mustRun } from './support/run';
import { serviceWith, templateOf } from './support/service';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const found = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, first]) => first))].sort();
const SOURCE = ['lib', 'functions']
  .flatMap((folder) => filesIn(folder, '.ts'))
  .map(read)
  .join('\n');

test.each([
  ['Reasons', Object.keys(REASONS)],
  ['Credential faults', Object.keys(REJECTION_MESSAGES)],
  ['Refused sign-ins', found(read('lib/identity/sign-in.ts'), /reason: '([\w-]+)'/g)],
  ['Errors', [...problem.shape.code.options, 'error']],
  ['Lint findings', FINDING_CODES],
])('the reference has a cause and a fix for each code under %s, and no other code', (heading, codes) => {
  const section = read('docs/reference/codes.md').split(`## ${heading}\n`)[1].split('\n## ')[0];
  expect(found(section, /^\| `([\w-]+)` +\| [^|\s][^|]*\| [^|\s][^|]*\|$/gm)).toEqual(codes.toSorted());
});

test.each([
  ['docs/monitoring.md', found(SOURCE, /\bevent: '([\w-]+)'/g)],
  ['docs/reference/settings.md', SETTING_NAMES.filter((name) => !name.startsWith('ROLEGATE_'))],
])('%s names each of its log events or settings', (page, names) => {
  expect(names.length).toBeGreaterThan(5);
  expect(names.filter((name) => !read(page).includes(`\`${name}\``))).toEqual([]);
});

test('every link in the manual leads to a file and a heading that exist', () => {
  const anchorsOf = (page) =>
    found(read(page), /^#+ (.*)/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', 'examples/README.md', ...filesIn('docs', '.md')];
  const broken = pages.flatMap((page) =>
    found(read(page), /\]\((?!https?:)([^)]+)\)/g).flatMap((link) => {
      const [path, anchor] = link.split('#');
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  const named = found(SOURCE, /\b(docs\/[\w/-]+\.md)/g).filter((page) => !existsSync(join(ROOT, page)));
  expect([...broken, ...named]).toEqual([]);
});

slowTest("the manual's alarm packages as it is, and watches the authorizer's log", async () => {
  const [, service] = /```yaml\n(.*?)```/s.exec(read('docs/your-service.md'));
  const [, alarm] = /```yaml\n(.*?)```/s.exec(read('docs/monitoring.md'));
  const packaging = 'package: { excludeDevDependencies: false, patterns: ["!node_modules/**"] }\n';
  const { path, all, Resources } = await templateOf(serviceWith({}, { 'serverless.yml': service + packaging + alarm }));
  expect(await templateFaults(path)).toEqual([]);
  const [filter] = all('Logs::MetricFilter');
  expect(Resources[filter.LogGroupName.Ref].Properties.LogGroupName).toBe(
    '/aws/lambda/reports-prod-rolegateAuthorizer',
  );
  const [{ MetricNamespace: Namespace, MetricName }] = filter.MetricTransformations;
  expect(all('CloudWatch::Alarm')).toMatchObject([{ Namespace, MetricName }]);
});

describe('the reference of the JavaScript API', () => {
  const page = read('docs/reference/javascript.md');
  const { exports: entryPoints } = JSON.parse(read('package.json'));

  test.each(Object.entries(entryPoints).filter(([, { types }]) => types))(
    'names %s and its exports, each of which has a summary',
    (name, { types }) => {
      const source = read(types.replace('./dist/types/', '').replace('.d.ts', '.ts'));
      const listed = found(source, /^export (?:type )?\{ (.*) \}/gm).flatMap((list) =>
        list.replaceAll('type ', '').split(', '),
      );
      const names = [...listed, ...found(source, /^export (?:async )?(?:const|function|class|interface|type) (\w+)/gm)];
      expect([join('rolegate', name), ...names].filter((one) => !new RegExp(`\`${one}[\`(]`).test(page))).toEqual([]);
      const hasSummary = (one) =>
        new RegExp(`\\*/\\nexport (async )?\\w+ ${one}\\b`).test(listed.includes(one) ? SOURCE : source);
      expect(names.filter((one) => !hasSummary(one))).toEqual([]);
    },
  );

  test('has examples that run, and print what they say', async () => {
    const cwd = serviceWith(
      {},
      { 'rules.yml': 'rules: [{ pattern: /admin/**, roles: [ROLE_ADMIN] }, { pattern: /**, roles: [ROLE_USER] }]' },
    );
    const examples = found(page, /```js\n(.*?)```/gs);
    const printed = await mustRun(process.execPath, ['-e', examples.map((code) => `{${code}}`).join('')], { cwd });
    expect(printed.trim().split('\n').sort()).toEqual(found(page, /\); \/\/ (.*)/g));
  });
});
