// A deployment runs the old functions for a while after `migrate`, and may go back to them.

import { join } from 'node:path';
import { proxyEvent, restEvent } from '../support/events';
import { SECRET, startInstance } from '../support/instance';
import { invoke } from '../support/lambda';
import { onEach } from '../support/needs';
import { releasedBuild } from '../support/released-build';
import { mustRun } from '../support/run';
import { NEWEST, release, sentAs } from './release';

onEach(['sqlite', 'mysql'], (driver) => {
  test(`the functions and the CLI of ${NEWEST} work on the migrated database`, async () => {
    const folder = await releasedBuild();
    const { url, env, tokens, rolegate } = await release(NEWEST).upgraded(driver);
    const Variables = { ...env, DATABASE_URL: url, JWT_SECRET: SECRET };
    const call = (name, events) =>
      invoke(folder, { Handler: `build/${name}.handler`, Environment: { Variables } }, events);
    const effectOf = (answer) => answer.policyDocument?.Statement[0].Effect ?? answer.effect ?? answer;
    const effects = async (requests) =>
      (
        await call(
          'authorizer',
          requests.map(([path, who]) => restEvent(path, sentAs(tokens[who]))),
        )
      ).map(effectOf);

    const recorded = release(NEWEST)
      .json('answers.json')
      .decisions.filter(({ request, gateway }) => request.startsWith('GET') && !gateway);
    expect(await effects(recorded.map(({ request, who }) => [request.slice(4), who]))).toEqual(
      recorded.map(({ answer }) => effectOf(answer)),
    );

    await rolegate('rule add /new --roles ROLE_USER --yes');
    await rolegate('user lock robot');
    expect(
      await effects([
        ['/new', 'user'],
        ['/guest/a', 'key'],
      ]),
    ).toEqual(['Allow', 'Unauthorized']);

    const oldCli = (command) =>
      mustRun(process.execPath, [join(folder, 'dist/cli.js'), ...command.split(' ')], { env: Variables });
    for (const command of [
      'migrate',
      'rollback --yes',
      'rule add /old --roles ROLE_GUEST --yes',
      'user remove robot --yes',
    ])
      await oldCli(command);
    const [login] = await call('login', [proxyEvent('POST /login', { body: { username: 'user', password: '123' } })]);
    const [app, token] = [await startInstance(url, env), JSON.parse(login.body).access_token];
    expect([await app.status('/old', token), await app.status('/new', token)]).toEqual([200, 403]);
    expect((await rolegate('migrate --json')).stdout).toContain('"applied": []');

    await rolegate('settings --tenant-paths /admin/{tenant} --yes');
    await rolegate('user grant user ROLE_ADMIN --tenant acme');
    const asUser = (path) => app.status(path, token);
    expect([await asUser('/admin/acme'), await asUser('/admin/globex')]).toEqual([200, 403]);
    await rolegate('user grant user ROLE_ADMIN --expires 4h');
    expect(await asUser('/admin/globex')).toBe(200);
    // The released functions allow nothing because of a narrow grant, and the new setting closes nothing for them.
    expect(
      await effects([
        ['/admin/acme', 'user'],
        ['/admin/globex', 'user'],
        ['/old', 'user'],
      ]),
    ).toEqual(['Deny', 'Deny', 'Allow']);
  });
});
