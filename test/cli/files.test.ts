import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { demoDatabase } from '../support/database';
import { ROOT } from '../support/machine';
import { commandOn, fileWith } from '../support/run';

let rolegate;
let exported;
beforeAll(async () => {
  rolegate = commandOn((await demoDatabase('sqlite')).url);
  await rolegate('rule add /report --methods GET --roles ROLE_ADMIN --yes');
  exported = (await rolegate('export')).stdout;
});

describe('a rules file', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['as exported', (text) => text],
    ['with a byte-order mark', (text) => `\ufeff${text}`],
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['in UTF-16', (text) => utf16(`\ufeff${text}`)],
    ['in UTF-16 with no mark', utf16],
    ['in big-endian UTF-16', (text) => utf16(`\ufeff${text}`).swap16()],
    ['with get for GET', (text) => text.replace('GET', 'get')],
    [
      'with an anchor, an alias and a plain tag',
      (text) => text.replace('[ ROLE_ADMIN ]', '&admins [ !!str ROLE_ADMIN ]').replace('[ ROLE_ADMIN ]', '*admins'),
    ],
    ['as JSON', async () => (await rolegate('export --json')).stdout],
  ])('%s changes nothing', async (_, save) => {
    expect(await rolegate(['apply', fileWith(await save(exported)), '--yes'])).toEqual({
      status: 0,
      stdout: 'No changes.\n',
      stderr: '',
    });
  });

  test.each([
    ['rules:\n  - pattern: /a\n    role: [ROLE_USER]', 'line 3: rules[0].role: unknown key'],
    ['rules:\n  - pattern: /a\n    roles: [ROLE_USR]', 'line 3: The rule "/a" names the role "ROLE_USR"'],
    ['rules:\n  - { pattern: /a }', 'line 2: rules[0].roles: is missing'],
    ['rules:\n  - { pattern: /a, roles: [], methods: [GTE] }', 'line 2: The rule "GTE /a" has a method'],
    ['rules:\n\n  - { pattern: "/a/{", roles: [] }', 'line 3: The rule "/a/{" has a broken pattern'],
    ['rules:\n  - { pattern: /a/{id}, roles: [] }', 'needs quotes'],
    ['rules: []\nrules: []', 'line 2: this key is given twice'],
    ['rules: []\n---\nrules: []', 'more than one document'],
    ['settings: { unmatched: Deny }\nrules: []', 'line 1: settings.unmatched'],
    ['settings: { allowEncoded: [%] }\nrules: []', 'need quotes'],
    ['rules: []\nguarantees:\n  - { pattern: /a }', 'line 3: The guarantee "/a" promises nothing'],
    ['rules: []\nguarantees:\n  - { pattern: /a, only: [ROLE_USR] }', 'line 3: The guarantee "/a" names the role'],
    ['rules:\n  - { pattern: /a, roles: [IS_OWNER] }', 'line 2: The rule "/a" has a broken pattern: IS_OWNER needs'],
    ['', 'line 1: the file is empty'],
    [
      '{ "roles": { "A": { "groups": [\n<<<<<<< HEAD\n"a"\n=======\n"b"\n>>>>>>> topic\n] } }, "rules": [] }',
      'line 2: this is the marker of a merge conflict',
    ],
    [
      'roles: { A: { groups: [\r\na\r\n=======\r\nb] } }\r\nrules: []',
      'line 3: this is the marker of a merge conflict',
    ],
    ['rules: []\n  >>>>>>> topic', 'line 2: this is the marker of a merge conflict'],
    [
      'rules:\n  - pattern: **/*.css\n    roles: []',
      'line 2: YAML takes **/*.css for an alias. A value that starts with * needs quotes',
    ],
    ['rules:\n  - pattern: *\n    roles: []', 'needs quotes'],
    ['rules: []\nroles:\n  A: { groups: [*-admins] }', 'line 3: YAML takes *-admins for an alias'],
    ['rules: []\nroles:\n  A: { groups: [!Ref Admins] }', 'line 3: rolegate does not evaluate the YAML tag !Ref'],
    ['rules: []\nroles: !include roles.yml', 'line 2: rolegate does not evaluate the YAML tag !include'],
    ['rules: []\nroles:\n  A: { groups: !Split [",", a] }', 'line 3: rolegate does not evaluate the YAML tag !Split'],
    ['```yaml\nrules: []\n```', 'Remove the Markdown fence'],
    ['// ours\n{ "rules": [] }', 'A comment starts with #'],
    [Buffer.from('rules: []\n# caf\xe9', 'latin1'), 'line 2: this is not UTF-8'],
  ])('%j is refused: %s', async (content, message) => {
    expect(await rolegate.mayFail(['apply', fileWith(content), '--yes'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });

  test.each([
    ['rules', `rules:\n${'  - { pattern: /a, roles: [] }\n'.repeat(200_001)}{ not parsed`],
    ['roles', `rules: []\nroles:\n${Array.from({ length: 10_001 }, (_, index) => `  R${index}:`).join('\n')}`],
  ])('with too many %s is refused by its limit', async (what, content) => {
    expect((await rolegate.mayFail(['plan', fileWith(content)])).stderr).toMatch(new RegExp(`at most \\d+ ${what}`));
  });

  test('that is exported from awkward rows changes nothing either', async () => {
    const { url, db } = await demoDatabase('sqlite');
    for (const text of [
      '/a/{id:[0-9]{2,3}}',
      ' spaced ',
      '*.html',
      '/a # b',
      '/{',
      'null',
      '__proto__',
      '<<',
      '123',
      '/a\nb',
      '/\u2028\u0085\u007f',
      '/it\'s "x"',
      '',
    ]) {
      await db.execute("INSERT INTO menu (pattern, methods) VALUES (:text, 'get, nonsense')", { text });
      await db.execute('INSERT INTO `role` (name, nameZh) VALUES (:text, :text)', { text });
    }
    const command = commandOn(url);
    expect(await command('plan -', (await command('export')).stdout)).toEqual({
      status: 0,
      stdout: 'No changes.\n',
      stderr: '',
    });
  });
});

describe('lint --routes', () => {
  async function findings(file) {
    const found = JSON.parse((await rolegate(['lint', '--routes', file, '--json'])).stdout).findings;
    return found
      .filter(({ code, ruleId }) => !ruleId && code !== 'demo-password')
      .map(({ code, subject }) => `${code} ${subject}`);
  }

  test("finds only / and /hello uncovered in rolegate's own serverless.yml", async () => {
    expect(await findings(join(ROOT, 'serverless.yml'))).toEqual([
      'uncovered-route GET /',
      'uncovered-route GET /hello',
    ]);
  });

  test('finds routes with no authorizer, a cached one or no rule', async () => {
    const file = fileWith(`
provider: { httpApi: { authorizers: { cached: { type: request, resultTtlInSeconds: 60 }, good: { type: request } } } }
functions:
  a:
    handler: a.handler
    role: !GetAtt Role.Arn
    events:
      - http: GET admin/bare
      - http: { method: get, path: admin/default, authorizer: { name: gate, type: request } }
      - httpApi: { method: GET, path: /admin/cached, authorizer: { name: cached } }
      - httpApi: { method: '*', path: /report, authorizer: { name: good } }
      - httpApi: { method: GET, path: '/user/{proxy+}', authorizer: { name: good } }
      - schedule: rate(1 hour)
  b: \${file(b.yml)}
`);
    expect(await findings(file)).toEqual([
      'no-authorizer GET /admin/bare',
      'authorizer-misconfigured GET /admin/default',
      'authorizer-misconfigured GET /admin/cached',
      'unproved b',
      'uncovered-route * /report',
    ]);
  });

  test.each([
    ['false-alarms', ['unproved GET /pets', 'uncovered-route POST /pets']],
    ['looks-like-ours', ['no-authorizer DELETE /users/me', 'no-authorizer ANY /shop/manage/{proxy+}']],
    [
      'openapi-authorizers',
      ['authorizer-misconfigured GET /pets', 'no-authorizer DELETE /pets', 'uncovered-route GET /pets'],
    ],
    ['openapi-base-path', ['unproved base path /api', 'uncovered-route GET /pets']],
    [
      'other-ways-in',
      [
        ...['a (function URL)', 'b (load balancer)', 'c (WebSocket)'].map((name) => `no-authorizer ${name}`),
        'unproved stepFunctions',
      ],
    ],
  ])('names every way in of %s', async (name, expected) => {
    expect(await findings(join(ROOT, `test/cases/routes/${name}.yml`))).toEqual(expected);
  });

  test('judges under the base path that it is given', async () => {
    const { stdout } = await rolegate([
      'lint',
      '--routes',
      join(ROOT, 'test/cases/routes/openapi-base-path.yml'),
      '--base-path',
      '/api',
    ]);
    expect(stdout).toMatch(/^GET \/api\/pets {2}\[uncovered-route/m);
  });

  test("knows rolegate's own routes by what they run, and reports a preflight that would get 401", async () => {
    const file = fileWith(`
functions:
  gate: { handler: gate.check }
  a: { handler: gate.signIn, events: [http: POST /session] }
  b: { handler: gate.login, events: [http: POST /login] }
  c:
    handler: c.handler
    events:
      - http: { method: any, path: 'user/{proxy+}', authorizer: &gate { name: gate, type: request, resultTtlInSeconds: 0 } }
      - http: { method: any, path: 'admin/{proxy+}', authorizer: *gate, cors: true }
      - http: { method: get, path: admin, authorizer: { name: theirs, type: request, resultTtlInSeconds: 0 } }
  theirs: { handler: theirs.handler }
`);
    writeFileSync(join(file, '../theirs.js'), 'exports.handler = () => {};');
    writeFileSync(
      join(file, '../gate.js'),
      "exports.check = require('rolegate/authorizer').handler;\nexports.signIn = require('rolegate/login').handler;\nexports.login = () => {};",
    );
    expect(await findings(file)).toEqual([
      'no-authorizer POST /login',
      'unproved GET /admin',
      'preflight-refused ANY /user/{proxy+}',
    ]);
  });

  test('has no finding on the route that it advises for a preflight, or on what the plugin excepts', async () => {
    const file = fileWith(`
functions:
  a:
    handler: a.handler
    events:
      - http: { method: any, path: 'user/{proxy+}', authorizer: { name: gate, type: request, resultTtlInSeconds: 0 } }
      - http: OPTIONS /user/{proxy+}
`);
    expect(await findings(file)).toEqual([]);
    const withPlugin = fileWith(`
plugins: [rolegate/serverless]
custom: { rolegate: { except: [POST /hook, GET /iam] } }
functions: { a: { handler: a.handler, events: [http: { method: get, path: iam, authorizer: aws_iam }] } }
resources: { Resources: { Hook: { Type: AWS::ApiGatewayV2::Route, Properties: { RouteKey: POST /hook } } } }
`);
    expect(await findings(withPlugin)).toEqual([]);
  });

  test('reads SAM', async () => {
    const file = fileWith(`
Transform: AWS::Serverless-2016-10-31
Globals: { Api: { Auth: { DefaultAuthorizer: Gate, Authorizers: { Gate: { FunctionArn: !GetAtt Gate.Arn, FunctionPayloadType: REQUEST } } } } }
Resources:
  Pets:
    Type: AWS::Serverless::Function
    Properties:
      FunctionUrlConfig: { AuthType: NONE }
      Events:
        A: { Type: Api, Properties: { Method: get, Path: /pets } }
        B: { Type: Api, Properties: { Method: get, Path: /admin/a, Auth: { Authorizer: NONE } } }
        C: { Type: HttpApi }
  Raw: { Type: AWS::ApiGateway::Method }
`);
    expect(await findings(file)).toEqual([
      'no-authorizer Pets (function URL)',
      'authorizer-misconfigured GET /pets',
      'no-authorizer GET /admin/a',
      'no-authorizer ANY $default',
      'no-authorizer Raw (AWS::ApiGateway::Method)',
      'uncovered-route GET /pets',
    ]);
  });

  test('reads a CloudFormation template, with short forms too, and names by its logical id what it cannot work out', async () => {
    const method = (resource, more) =>
      `{ Type: AWS::ApiGateway::Method, Properties: { HttpMethod: GET, ResourceId: ${resource}, ${more} } }`;
    const by = (authorizer) => `AuthorizationType: CUSTOM, AuthorizerId: !Ref ${authorizer}`;
    const authorizer = (lambda, more) =>
      `{ Type: AWS::ApiGateway::Authorizer, Properties: { Type: REQUEST, AuthorizerUri: !Sub "arn:aws:apigateway:x:lambda:path/functions/\${${lambda}}/invocations", ${more} } }`;
    const file = fileWith(`
Parameters: { Part: { Type: String } }
Resources:
  Ours: { Type: AWS::Lambda::Function, Properties: { Code: a, Handler: authorizer.handler, Environment: { Variables: { JWT_SECRET_ARN: k } } } }
  Live: { Type: AWS::Lambda::Alias, Properties: { FunctionName: !Ref Ours } }
  Theirs: { Type: AWS::Lambda::Function, Properties: { Code: b, Handler: authorizer.handler } }
  TheirLogin: { Type: AWS::Lambda::Function, Properties: { Code: b, Handler: login.handler } }
  Gate: ${authorizer('Live', 'AuthorizerResultTtlInSeconds: 0')}
  Cached: ${authorizer('Ours.Arn', '')}
  Other: ${authorizer('Theirs.Arn', 'AuthorizerResultTtlInSeconds: 0')}
  Pets: { Type: AWS::ApiGateway::Resource, Properties: { ParentId: !GetAtt Api.RootResourceId, PathPart: pets } }
  Pet: { Type: AWS::ApiGateway::Resource, Properties: { ParentId: !Ref Pets, PathPart: "{id}" } }
  Admin: { Type: AWS::ApiGateway::Resource, Properties: { ParentId: { Fn::GetAtt: [Api, RootResourceId] }, PathPart: admin } }
  Variable: { Type: AWS::ApiGateway::Resource, Properties: { ParentId: !Ref Admin, PathPart: !Ref Part } }
  A: ${method('!Ref Pet', by('Gate'))}
  B: ${method('!Ref Admin', by('Cached'))}
  C: ${method('!Ref Pets', by('Other'))}
  D: ${method('!Ref Variable', by('Gate'))}
  E: ${method('!ImportValue shared-RootResourceId', by('Gate'))}
  F: ${method('!GetAtt Api.RootResourceId', 'Integration: { Uri: !GetAtt TheirLogin.Arn }')}
  G: ${method('!Ref Admin', 'AuthorizationType: { Fn::If: [IsProd, CUSTOM, NONE] }, AuthorizerId: !Ref Gate')}
  H: { Type: AWS::ApiGatewayV2::Route, Properties: { RouteKey: $default } }
  I: { Type: AWS::ApiGateway::RestApi, Properties: { Body: { paths: { /admin/body: { get: {} } } } } }
  J: { Type: AWS::CloudFormation::Stack }
`);
    expect(await findings(file)).toEqual([
      'authorizer-misconfigured GET /admin',
      'unproved GET /pets',
      'unproved D (AWS::ApiGateway::Method)',
      'unproved E (AWS::ApiGateway::Method)',
      'no-authorizer GET /',
      'unproved GET /admin',
      'no-authorizer ANY $default',
      'no-authorizer GET /admin/body',
      'unproved J (AWS::CloudFormation::Stack)',
      'uncovered-route GET /pets/{id}',
    ]);
  });

  test('takes PATH_PREFIX from the file or the .env beside it, and refuses to guess', async () => {
    const service = (more) =>
      fileWith(`plugins: [rolegate/serverless]\nfunctions: { a: { events: [http: GET /x] } }\n${more}`);
    const beside = service('');
    expect(await findings(beside)).toEqual(['uncovered-route GET /x']);
    writeFileSync(join(beside, '../.env'), 'PATH_PREFIX=/admin');
    expect(await findings(beside)).toEqual([]);
    expect(await findings(service('provider: { environment: { PATH_PREFIX: /admin } }'))).toEqual([]);
    const byVariable = service('provider: { environment: { PATH_PREFIX: "/$' + '{self:service}" } }');
    expect((await rolegate.mayFail(['lint', '--routes', byVariable])).stderr).toMatch(
      'gives PATH_PREFIX by a variable',
    );
  });

  test('says what to do with a serverless.ts', async () => {
    expect((await rolegate.mayFail(['lint', '--routes', fileWith('', 'serverless.ts')])).stderr).toMatch(
      'serverless print',
    );
  });

  test('reads OpenAPI', async () => {
    const paths = {
      '/user/{id}': { get: {}, parameters: [] },
      '/{tenant}/x': { post: {} },
      '/report': { get: {}, put: {} },
    };
    expect(await findings(fileWith(JSON.stringify({ openapi: '3.1.0', paths })))).toEqual([
      'uncovered-route POST /{tenant}/x',
      'uncovered-route PUT /report',
    ]);
  });
});
