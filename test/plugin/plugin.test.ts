import { existsSync, statSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { buildSync } from 'esbuild';
import { secretArn, serveSecrets } from '../support/aws-server';
import { newFolder } from '../support/cleanup';
import { CLUSTER_ARN } from '../support/data-api-server';
import { demoDatabase } from '../support/database';
import { httpApiEvent, restEvent } from '../support/events';
import { SECRET, startInstance } from '../support/instance';
import { invoke, remoteUrl, templateAt, templateFaults, unzipped } from '../support/lambda';
import { ROOT } from '../support/machine';
import { IS_SLOW_TIER, slowDescribe, slowTest, withMysql } from '../support/needs';
import { commandOn } from '../support/run';
import { app, DEPLOYABLE, packaged, served, serviceWith } from '../support/service';
import { TUTORIAL_TABLE, tableOf } from '../support/tutorial';

const { JWT_SECRET_ARN } = DEPLOYABLE;

async function onDemo(service, flags, prefix, files) {
  const { url } = await demoDatabase('sqlite');
  const cwd = serviceWith(service, files);
  return {
    url,
    cwd,
    rolegate: commandOn(url),
    server: await served(cwd, { DATABASE_URL: url, JWT_SECRET: SECRET }, flags, prefix),
  };
}

slowDescribe('under serverless-offline', () => {
  test.each([
    [
      'another --stage, with a name of its own for the authorizer',
      '--stage prod',
      '/prod',
      { authorizer: { handler: 'node_modules/rolegate/build/authorizer.handler', name: 'gate' } },
    ],
    ['a stage that is named as a route is, and not in the URL', '--stage admin --noPrependStageInUrl', '', {}],
    ['such a stage in the URL', '--stage admin', '/admin', {}],
  ])('routes are judged rightly with %s', async (_, flags, prefix, more) => {
    const stage = flags.includes('admin') ? 'admin' : 'dev';
    const { server } = await onDemo(
      { provider: { stage }, functions: { ...app({ http: 'GET /admin/hello' }, { http: 'ANY /{proxy+}' }), ...more } },
      flags,
      prefix,
    );
    expect(await tableOf(server)).toEqual(TUTORIAL_TABLE);
  });

  test.each([
    ['a prefix', { custom: { 'serverless-offline': { prefix: 'api' } }, functions: app() }, 'Remove --prefix'],
    [
      'a clash of routes',
      { functions: app({ http: 'POST /login' }) },
      "POST /login of the function app clashes with rolegate's POST /login",
    ],
    [
      'an exception that names nothing',
      { custom: { rolegate: { except: ['GET /helth'] } }, functions: app({ http: 'GET /health' }) },
      'names no function and no route',
    ],
    [
      'an unknown option',
      { custom: { rolegate: { exclude: [] } }, functions: app() },
      'custom.rolegate.exclude: unknown key',
    ],
  ])('it does not start with %s', (_, service, message) =>
    expect(served(serviceWith(service), {})).rejects.toThrow(message),
  );

  test('parts are moved and left out, and each way in that stays open is named', async () => {
    const custom = { rolegate: { login: '/auth', manage: false, except: ['GET /admin/health'] } };
    const functions = {
      ...app({ http: 'POST /login' }, { http: 'GET /admin/health' }, { httpApi: '*' }),
      hook: { handler: 'app.handler', url: true },
    };
    const { server } = await onDemo({ custom, functions }, '', '');
    const login = await fetch(`${server.url}/dev/auth/login`, {
      method: 'POST',
      body: new URLSearchParams('username=user&password=123'),
    });
    const { access_token: token } = await login.json();
    const statuses = [['/dev/admin/health'], ['/admin/x'], ['/Admin/x', token], ['/user/x', token]].map((call) =>
      server.status(...call),
    );
    expect(await Promise.all(statuses)).toEqual([200, 401, 403, 200]);
    expect(server.output()).toMatch(
      /left open: GET \/admin\/health: The route is listed in except.*left open: hook \(function URL\)/s,
    );
    expect(server.output()).not.toMatch(/rolegateManage|rolegateConsole/);
  });

  describe.each([
    ['REST', { http: 'ANY /{proxy+}' }, '/dev'],
    ['an HTTP API', { httpApi: 'ANY /{proxy+}' }, ''],
  ])('real Express behind %s', (_, event, prefix) => {
    const EXPRESS = `const app = require('express')();
      // As a careless proxy or framework would: decode once more, and drop what follows a semicolon.
      app.use((request, _, next) => {
        const again = (text) => { try { return decodeURIComponent(text); } catch { return text; } };
        request.url = again(again(request.url)).replace(/;[^/]*/g, '').replaceAll('\\\\', '/').replace(/\\/+/g, '/');
        next();
      });
      app.delete('/api/orders/:id', (_, response) => response.send('deleted'));
      app.use((_, response) => response.send('open'));
      exports.handler = require('serverless-http')(app);`;

    test('cannot be reached around a rule by case, nor with every allowEncoded on', async () => {
      const { server, rolegate } = await onDemo({ functions: app(event) }, '', prefix, { 'app.js': EXPRESS });
      const send = (path) =>
        new Promise((resolve, reject) => {
          const { port } = new URL(server.url);
          request({ host: '127.0.0.1', port, method: 'DELETE', path: prefix + path }, async (response) =>
            resolve(await text(response)),
          )
            .on('error', reject)
            .end();
        });
      const cased = ['/api/orders/7', '/Api/orders/7', '/API/ORDERS/7'];
      const encoded = [
        '/%2561pi/orders/7',
        '/%2541pi/orders/7',
        '/api%3Bx/orders/7',
        '/api%253Bx/orders/7',
        '/api%2Forders/7',
        '/api%252Forders%252F7',
        '/api%5Corders/7',
      ];
      // One at a time: serverless-offline starts a thread for each request in flight, and on a busy machine those time out.
      async function reaching(paths) {
        let count = 0;
        for (const path of paths) if ((await send(path)) === 'deleted') count++;
        return count;
      }

      await rolegate('rule add /api/** --roles ROLE_ADMIN --yes');
      expect(await reaching(cased)).toBe(0);
      await rolegate('settings --allow-encoded %;\\/ --yes');
      expect(await reaching([...cased, ...encoded, '/api;x/orders/7'])).toBe(0);
      expect([
        await send('/files/100%25%20done.png'),
        await send('/files/a%3Bb'),
        await send('/files/a%2Fb%5Cc'),
      ]).toEqual(['open', 'open', 'open']);
      // Without the rule, each of those does reach the handler.
      await rolegate('rule remove 4 --yes');
      expect(await reaching([...cased, ...encoded])).toBe(cased.length + encoded.length);
    });
  });

  test('verify passes against a right service, and names the cause of each difference', async () => {
    const functions = app(
      { http: 'GET /admin/{id}' },
      { http: 'GET /user/hello' },
      { http: 'GET /hello' },
      { http: 'DELETE /admin/{id}' },
      { httpApi: 'GET /guest/{proxy+}' },
    );
    const right = await onDemo({ functions }, '', '/dev');
    const verify = ({ server }, rolegate = right.rolegate, url = server.url) =>
      rolegate([
        'verify',
        url,
        '--routes',
        join(right.cwd, 'serverless.yml'),
        '--http-api',
        server.url.replace('/dev', ''),
      ]);
    expect(await verify(right)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/DELETE \/admin\/\{id\}: Only GET.*4 of 4 answers/s),
    });
    expect(right.server.output().match(/Running Authorization function for \w+/g)).toEqual(
      Array(4).fill('Running Authorization function for get'),
    );

    const lacking = await onDemo({ functions, custom: { rolegate: { except: ['GET /admin/{id}'] } } }, '', '/dev');
    expect(await verify(lacking)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /WRONG {2}GET \/admin\/example: 200, where the rules say 401\n\s+The deployed route has no authorizer\.\n/,
      ),
    });
    expect((await verify(right, right.rolegate, `${right.server.url}x`)).stdout).toMatch('no such route');
    await right.rolegate('rule remove 1 --yes');
    expect((await verify(right, lacking.rolegate)).stdout).toMatch(/GET \/admin\/example: 200.*\n.*another database/);
  });
});

withMysql.quick('packaging', () => {
  const THEIRS = { Effect: 'Allow', Action: ['s3:GetObject'], Resource: 'arn:aws:s3:::shop/*' };

  test.each(IS_SLOW_TIER ? ['mysql', 'data-api'] : ['data-api'])(
    'for %s gives a valid template that keeps each side to its own',
    async (driver) => {
      const { url } = await demoDatabase(driver);
      const { username, password } = new URL(process.env.TEST_DATABASE_URL);
      await serveSecrets({
        key: SECRET,
        database: JSON.stringify({ username, password: decodeURIComponent(password) }),
      });
      const viaVpc = {
        DATABASE_SECRET_ARN: secretArn('database'),
        VPC_SUBNET_IDS: 'subnet-0a1b2c3d',
        VPC_SECURITY_GROUP_IDS: 'sg-0a1b2c3d',
      };
      const env = {
        JWT_SECRET_ARN,
        CORS_ORIGINS: 'https://shop.example',
        IGNORE_PATH_CASE: 'true',
        ...(driver === 'mysql' && viaVpc),
      };
      const cwd = serviceWith(
        {
          provider: {
            environment: { THEIR_SECRET: 'theirs', REJECT_PUBLIC_INVOCATIONS: 'true' },
            iam: { role: { statements: [THEIRS] } },
          },
          functions: {
            ...app(
              { http: 'ANY /{proxy+}' },
              { http: { method: 'get', path: 'signed', authorizer: 'aws_iam' } },
              { httpApi: '*' },
            ),
            alone: { handler: 'app.handler', package: { individually: true, patterns: ['.*', '.rolegate/**'] } },
          },
        },
        { '.env': `DATABASE_URL='${remoteUrl(url)}'`, '.rolegate/jwt-secret': SECRET },
      );
      const { status, stdout, stderr } = await packaged(cwd, env);
      expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('left open: GET /signed')]);

      const path = join(cwd, '.serverless/cloudformation-template-update-stack.json');
      expect(await templateFaults(path)).toEqual([]);
      const { Resources, all } = templateAt(path);
      const [theirs, authorizer] = ['App', 'RolegateAuthorizer'].map(
        (name) => Resources[`${name}LambdaFunction`].Properties,
      );
      expect([theirs.Environment.Variables, theirs.VpcConfig]).toEqual([
        { THEIR_SECRET: 'theirs', REJECT_PUBLIC_INVOCATIONS: 'true' },
        undefined,
      ]);
      const { Policies, ManagedPolicyArns } = Resources.IamRoleLambdaExecution.Properties;
      expect([
        Policies[0].PolicyDocument.Statement.filter(({ Action }) => !/^logs:/.test(Action)),
        ManagedPolicyArns,
      ]).toEqual([[THEIRS], undefined]);
      for (const zip of ['shop', 'alone'])
        expect(unzipped(join(cwd, `.serverless/${zip}.zip`)).names).toEqual(['app.js']);

      expect(authorizer.Environment.Variables).toMatchObject({
        REJECT_PUBLIC_INVOCATIONS: 'true',
        IGNORE_PATH_CASE: 'true',
        JWT_SECRET_ARN,
      });
      expect(
        JSON.stringify(all('Lambda::Function').filter(({ Handler }) => Handler.startsWith('build/'))),
      ).not.toContain('THEIR_SECRET');
      expect(authorizer.VpcConfig?.SubnetIds).toEqual(driver === 'mysql' ? ['subnet-0a1b2c3d'] : undefined);
      expect(JSON.stringify(Resources.RolegateAuthorizerRole).includes(CLUSTER_ARN)).toBe(driver === 'data-api');
      expect(JSON.stringify([Resources.RolegateConsoleRole, Resources.RolegatePreflightRole])).not.toMatch(
        /secretsmanager|rds-data|VPC/,
      );

      const methods = Object.entries(Resources).filter(([name]) =>
        /^ApiGatewayMethod(Proxy|Signed|.*(LoginPost|VarAny|ConsoleGet))/.test(name),
      );
      expect(
        Object.fromEntries(methods.map(([name, { Properties }]) => [name.slice(16), Properties.AuthorizationType])),
      ).toEqual({
        ProxyVarAny: 'CUSTOM',
        ProxyVarOptions: 'NONE',
        SignedGet: 'AWS_IAM',
        LoginPost: 'NONE',
        ManageProxyVarAny: 'NONE',
        ConsoleGet: 'NONE',
      });
      expect(JSON.stringify(Resources.ApiGatewayMethodProxyVarOptions)).toContain('RolegatePreflightLambdaFunction');
      expect(
        Object.fromEntries(
          all('ApiGatewayV2::Route').map(({ RouteKey, AuthorizationType }) => [RouteKey, AuthorizationType]),
        ),
      ).toEqual({ $default: 'CUSTOM', 'OPTIONS /': undefined, 'OPTIONS /{proxy+}': undefined });
      for (const setup of [...all('ApiGateway::Authorizer'), ...all('ApiGatewayV2::Authorizer')]) {
        expect([setup.AuthorizerResultTtlInSeconds, String(setup.IdentitySource ?? '')]).toEqual([0, '']);
      }
      expect(Object.values(Resources).find(({ Type }) => Type === 'AWS::ApiGateway::Deployment').DependsOn).toEqual(
        expect.arrayContaining(['UnauthorizedResponse', 'ForbiddenResponse']),
      );

      const zip = join(cwd, '.serverless/rolegateAuthorizer.zip');
      const { folder, names } = unzipped(zip);
      expect(statSync(zip).size).toBeLessThan(1_000_000);
      expect(names.filter((name) => !existsSync(join(ROOT, name)))).toEqual([]);
      const token = await (await startInstance(url)).tokenOf('user');
      const answers = await invoke(folder, authorizer, [
        restEvent('/user/x', { token }),
        restEvent('/ADMIN', { token, route: '/ADMIN' }),
        restEvent('/hello'),
        httpApiEvent('/hello'),
      ]);
      expect(answers).toMatchObject([
        { context: { username: 'user' } },
        { context: { reason: 'missing-role' } },
        'Unauthorized',
        { errorMessage: 'Unauthorized' },
      ]);
      const preflight = { ...restEvent('/a', { method: 'OPTIONS', headers: { Origin: 'https://shop.example' } }) };
      expect(
        await invoke(
          unzipped(join(cwd, '.serverless/rolegatePreflight.zip')).folder,
          Resources.RolegatePreflightLambdaFunction.Properties,
          [preflight],
        ),
      ).toMatchObject([{ statusCode: 204, headers: { 'Access-Control-Allow-Origin': 'https://shop.example' } }]);
    },
  );
});

slowTest('an HTTP API that is defined elsewhere is refused, since it cannot be protected from here', async () => {
  const { status, stdout } = await packaged(
    serviceWith({ provider: { httpApi: { id: 'abc' } }, functions: app({ httpApi: 'GET /a' }) }),
    DEPLOYABLE,
  );
  expect([status, stdout]).toEqual([1, expect.stringContaining('defined elsewhere')]);
});

slowTest('a failure during initialization is tried again at the first request', async () => {
  const { url } = await demoDatabase('sqlite');
  let asked = 0;
  await serveSecrets({
    get key() {
      return asked++ === 0 ? '' : SECRET;
    },
  });
  const Environment = { Variables: { DATABASE_URL: url, JWT_SECRET_ARN } };
  const answers = await invoke(join(ROOT, 'build'), { Handler: 'authorizer-preloaded.handler', Environment }, [
    restEvent('/hello'),
  ]);
  expect([answers[0].principalId, asked]).toEqual(['anonymous', 2]);
});

withMysql("the exports, in a user's own bundle", () => {
  test.each([
    ['cjs', 'js'],
    ['esm', 'mjs'],
  ])('work as %s', async (format, extension) => {
    const { url, db } = await demoDatabase('mysql');
    await db.execute("INSERT INTO menu (pattern) VALUES ('/*.pdf'), ('/{n:[0-9]+}')");
    const cwd = serviceWith(
      {},
      {
        'gate.js': `${['authorizer', 'login', 'manage', 'console']
          .map((name) => `export { handler as ${name}Of } from 'rolegate/${name}';`)
          .join('\n')}\nexport { getCaller } from 'rolegate';`,
      },
    );
    const folder = newFolder();
    buildSync({
      absWorkingDir: cwd,
      entryPoints: ['gate.js'],
      bundle: true,
      platform: 'node',
      format,
      outfile: join(folder, `gate.${extension}`),
      logLevel: 'error',
    });
    const Environment = { Variables: { DATABASE_URL: url, JWT_SECRET: SECRET } };
    const token = await (await startInstance(url)).tokenOf('admin');
    const events = ['/admin/x', '/a.pdf', '/7'].map((path) => restEvent(path, { token }));
    expect(
      (await invoke(folder, { Handler: 'gate.authorizerOf', Environment }, events)).map(
        ({ policyDocument }) => policyDocument.Statement[0].Effect,
      ),
    ).toEqual(['Allow', 'Deny', 'Deny']);
    expect(
      await invoke(folder, { Handler: 'gate.manageOf', Environment }, [restEvent('/manage/rules', { token })]),
    ).toMatchObject([{ statusCode: 200 }]);
  });
});
