import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { devDependencies } from '../../package.json';
import { copyOfCheckout, QUIET_NPM as env, tarball } from '../support/checkout';
import { later, newFolder } from '../support/cleanup';

import { ROOT } from '../support/machine';
import { startServer } from '../support/offline';
import { mustRun } from '../support/run';

const MANUAL = readFileSync(join(ROOT, 'docs/your-service.md'), 'utf8');

async function gitUrl() {
  const cwd = await copyOfCheckout({ bare: true });
  await mustRun(
    'sh',
    ['-c', 'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm test'],
    { cwd },
  );
  return `git+file://${cwd}`;
}

test.each([
  ['npm pack', tarball],
  ['a git URL', gitUrl],
])(
  "installed from %s, the manual's example protects a function of its own",
  async (_, source) => {
    const cwd = newFolder();
    // Each of the example's files is a code block under its name.
    const files = [...MANUAL.matchAll(/^`(\w+\.\w+)`.*:\n\n```\w+\n([\s\S]*?)```/gm)];
    expect(files.map(([, name]) => name)).toEqual(['serverless.yml', 'reports.js']);
    for (const [, name, content] of files) writeFileSync(join(cwd, name), content);
    writeFileSync(join(cwd, 'package.json'), '{}');
    const tools = ['serverless', 'serverless-offline', '@types/node'].map((name) => `${name}@${devDependencies[name]}`);
    await mustRun('npm', ['install', await source(), ...tools], { cwd, env });
    const notices = readFileSync(join(cwd, 'node_modules/rolegate/THIRD-PARTY-NOTICES.txt'), 'utf8');
    // One each from a function, a library of its own, the console and the CLI.
    for (const file of ['bcryptjs/LICENSE', 'mysql2/License', 'preact/LICENSE', 'commander/LICENSE'])
      expect(notices).toContain(readFileSync(join(ROOT, 'node_modules', file), 'utf8').trim());

    const command = 'npx --no serverless offline start --host 127.0.0.1 --httpPort $PORT --lambdaPort 0';
    const server = await startServer({}, { cwd, command, prefix: '/dev' });
    later(server.stop);
    expect(server.output()).toMatch(/npx rolegate user add NAME --role ROLE_ADMIN.*every URL is public/s);
    expect(server.output()).toMatch(/rule add '\/admin\/\*\*'.*settings --unmatched deny/s);
    const rolegate = (args) => mustRun('npx', ['--no', 'rolegate', ...args.split(' ')], { cwd });
    expect(await rolegate('migrate --demo')).toContain('Loaded the demo data');
    await rolegate('rule add /reports/** --roles ROLE_USER --yes');
    const onHttpApi = async (name) =>
      (
        await fetch(server.url.replace('/dev', '/reports/7/summary'), {
          headers: name && { Authorization: `Bearer ${await server.tokenOf(name)}` },
        })
      ).status;
    expect([await onHttpApi(), await onHttpApi('javaboy'), await onHttpApi('user')]).toEqual([401, 403, 200]);
    const response = await fetch(`${server.url}/reports/7`, {
      headers: { Authorization: `Bearer ${await server.tokenOf('user')}` },
    });
    expect(await response.text()).toBe('Report 7 for user');
    expect([
      await server.status('/reports/7', await server.tokenOf('javaboy')),
      await server.status('/reports/7'),
    ]).toEqual([403, 401]);
    expect([
      await server.status('/manage/rules', await server.tokenOf('admin')),
      await server.status('/console'),
    ]).toEqual([200, 200]);

    writeFileSync(
      join(cwd, 'typed.mts'),
      `import { type Caller, compileRules, getCaller } from 'rolegate';
     import { handler } from 'rolegate/authorizer';
     import { asCaller } from 'rolegate/testing';
     const caller: Caller | undefined = getCaller(asCaller({}, { username: 'a', roles: [] }));
     // @ts-expect-error A rule needs roles.
     export const wrong = () => compileRules([{ id: 1, pattern: '/a' }]);
     console.log(compileRules([{ id: 7, pattern: '/a/**', roles: [] }]).find('GET', '/a/b')?.id, caller?.username, typeof handler);`,
    );
    await mustRun(
      join(ROOT, 'node_modules/.bin/tsc'),
      ['--strict', '--types', 'node', '--module', 'nodenext', 'typed.mts'],
      { cwd },
    );
    expect(await mustRun(process.execPath, ['typed.mjs'], { cwd, env: { FORCE_COLOR: '0' } })).toBe('7 a function\n');
  },
  900_000,
);
