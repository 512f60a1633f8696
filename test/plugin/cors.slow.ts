import { templateFaults } from '../support/lambda';
import { app, DEPLOYABLE, serviceWith, templateOf, warningsOf } from '../support/service';

const APP = 'https://app.example.com';
const functions = app({ http: 'GET /orders' }, { httpApi: 'GET /items' });

async function corsWith(CORS_ORIGINS, provider = {}, SESSION_COOKIE = 'true') {
  const template = await templateOf(serviceWith({ functions, provider }), {
    ...DEPLOYABLE,
    SESSION_COOKIE,
    CORS_ORIGINS,
  });
  const header = (name) =>
    template.all('ApiGateway::GatewayResponse').map((one) => one.ResponseParameters[`gatewayresponse.header.${name}`]);
  expect(await templateFaults(template.path)).toEqual([]);
  const { AllowOrigins, AllowCredentials } = template.Resources.HttpApi.Properties.CorsConfiguration ?? {};
  return {
    rest: [...new Set([...header('Access-Control-Allow-Origin'), ...header('Access-Control-Allow-Credentials')])],
    httpApi: [AllowOrigins, AllowCredentials],
    warnings: warningsOf(template).join('\n'),
  };
}

test('of several origins, an HTTP API allows the cookie to each, and the 401 of a REST API to the first', async () => {
  expect(await corsWith(`${APP},https://b.example.com`)).toEqual({
    rest: [`'${APP}'`, "'true'"],
    httpApi: [[APP, 'https://b.example.com'], true],
    warnings: expect.stringContaining(`only a page on ${APP} can read them`),
  });
});

test('credentials never go with *, or without the cookie', async () => {
  expect(await corsWith(`${APP},*`)).toEqual({
    rest: ["'*'", undefined],
    httpApi: [[APP, '*'], undefined],
    warnings: expect.stringMatching(/CORS_ORIGINS has \*.*with \* no page/s),
  });
  expect(await corsWith(APP, {}, '')).toEqual({ rest: ["'*'", undefined], httpApi: [[APP], undefined], warnings: '' });
});

test("the service's own CORS configuration stands, and what it lacks is named", async () => {
  expect(await corsWith(APP, { httpApi: { cors: true } })).toMatchObject({
    httpApi: [['*'], undefined],
    warnings: expect.stringContaining('provider.httpApi.cors lacks allowCredentials'),
  });
});

test("an app's own scheme is allowed on REST, and kept out of an HTTP API's configuration", async () => {
  expect(await corsWith('capacitor://localhost')).toEqual({
    rest: ["'capacitor://localhost'", "'true'"],
    httpApi: [undefined, undefined],
    warnings: expect.stringContaining('cannot hold capacitor://localhost'),
  });
});

test("CORS_ORIGINS in provider.environment may be the service's own, until that is settled", async () => {
  const provider = { environment: { CORS_ORIGINS: APP } };
  const withOurs = (CORS_ORIGINS) =>
    templateOf(serviceWith({ functions, provider, custom: { rolegate: { environment: { CORS_ORIGINS } } } }));
  expect(warningsOf(await withOurs(undefined))).toEqual([
    expect.stringContaining(`pages on ${APP} call the whole API`),
  ]);
  expect(warningsOf(await withOurs(APP))).toEqual([]);
  expect((await withOurs(false)).Resources.HttpApi.Properties.CorsConfiguration).toBeUndefined();
});
