// API Gateway on loopback, built from a packaged service: its template gives the routes, the authorizer and the CORS
// behaviour, and its zips run the functions. It follows what AWS documents, where serverless-offline does not.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { later } from './cleanup';
import { httpApiEvent, proxyEvent, restEvent } from './events';
import { invoke, unzipped } from './lambda';

const isCors = (name) => /^access-control-/i.test(name);

/** Routes with a path parameter are not served. */
export async function serveGateway(cwd, { Resources, all }) {
  const [api] = all('ApiGatewayV2::Api');
  const resourceIn = (value, type) =>
    Resources[
      JSON.stringify(value)
        .match(/\w+/g)
        .find((id) => Resources[id]?.Type.endsWith(type))
    ].Properties;
  const folders = {};
  async function call(uri, event) {
    const lambda = resourceIn(uri, '::Function');
    folders[lambda.Code.S3Key] ??= unzipped(join(cwd, '.serverless', basename(lambda.Code.S3Key))).folder;
    return (await invoke(folders[lambda.Code.S3Key], lambda, [event]))[0];
  }

  function pathOf({ Ref }) {
    return Ref ? `${pathOf(Resources[Ref].Properties.ParentId)}/${Resources[Ref].Properties.PathPart}` : '';
  }
  const routes = api
    ? all('ApiGatewayV2::Route').map((route) => ({
        ...route,
        uri: resourceIn(route.Target, '::Integration').IntegrationUri,
      }))
    : all('ApiGateway::Method').map((method) => ({
        ...method,
        RouteKey: `${method.HttpMethod} ${pathOf(method.ResourceId)}`,
        uri: method.Integration.Uri,
      }));

  function refusal(statusCode, type) {
    const { ResponseParameters = {} } =
      all('ApiGateway::GatewayResponse').find((one) => one.ResponseType === type) ?? {};
    const headers = Object.entries(ResponseParameters).map(([name, value]) => [name.split('.')[2], value.slice(1, -1)]);
    return { statusCode, headers: Object.fromEntries(headers), body: '{}' };
  }

  async function answer({ method, url, headers }, body) {
    const [path] = url.split('?');
    const route = routes.find(({ RouteKey }) => RouteKey === `${method} ${path}`);
    if (!route) return { statusCode: api ? 404 : 403 };
    const options = { method, headers, route: path };
    const event = api ? httpApiEvent(url, options) : restEvent(url, options);
    if (route.AuthorizationType === 'CUSTOM') {
      const verdict = await call(resourceIn(route.AuthorizerId, '::Authorizer').AuthorizerUri, event);
      if (verdict === 'Unauthorized' || verdict.errorMessage === 'Unauthorized') return refusal(401, 'UNAUTHORIZED');
      if (!verdict.policyDocument) return { statusCode: 500, body: JSON.stringify(verdict) };
      if (verdict.policyDocument.Statement[0].Effect !== 'Allow') return refusal(403, 'ACCESS_DENIED');
    }
    const { type, routeArn, ...request } = event;
    return call(
      route.uri,
      api
        ? {
            ...request,
            body,
            queryStringParameters: Object.fromEntries(new URLSearchParams(request.rawQueryString as string)),
          }
        : proxyEvent(`${method} ${url}`, { ...options, body }),
    );
  }

  /** An HTTP API with a CORS configuration drops the function's own CORS headers, and sends those of the configuration. */
  function withCors(headers, { origin }) {
    if (!api?.CorsConfiguration) return headers;
    const { AllowOrigins, AllowCredentials, AllowHeaders, AllowMethods, ExposeHeaders = [] } = api.CorsConfiguration;
    const allowed = AllowOrigins.find((one) => one === origin || one === '*');
    return {
      ...Object.fromEntries(Object.entries(headers).filter(([name]) => !isCors(name))),
      ...(allowed && {
        'access-control-allow-origin': allowed,
        'access-control-allow-headers': AllowHeaders.join(),
        'access-control-allow-methods': AllowMethods.join(),
        'access-control-expose-headers': ExposeHeaders.join(),
        ...(AllowCredentials && { 'access-control-allow-credentials': 'true' }),
      }),
    };
  }

  const server = createServer(async (request, response) => {
    const { statusCode, headers, multiValueHeaders, cookies, body } = await answer(request, await text(request));
    const sent = { ...headers, ...multiValueHeaders, ...(cookies && { 'Set-Cookie': cookies }) };
    response.writeHead(statusCode, withCors(sent, request.headers)).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  later(() => server.close().closeAllConnections());
  return `http://localhost:${server.address().port}`;
}
