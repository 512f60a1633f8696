/** Events in the shapes that AWS sends. */
export interface EventOptions {
  method?: string;
  token?: string;
  headers?: Record<string, string>;
  /** The matched route. By default it is a catch-all. */
  route?: string;
  parameters?: Record<string, string>;
  /** A custom domain's base path on REST, and a named stage on an HTTP API. */
  prefix?: string;
}

const arn = (method: string, path: string): string =>
  `arn:aws:execute-api:us-east-1:123456789012:a1b2c3d4e5/prod/${method}${path}`;

export function restEvent(url: string, options: EventOptions = {}): Record<string, unknown> {
  const { method = 'GET', token, route = '/{proxy+}', parameters, prefix = '' } = options;
  const [path = '', query] = url.split('?');
  const headers = { Host: 'api.example.com', ...(token && { Authorization: `Bearer ${token}` }), ...options.headers };
  return {
    type: 'REQUEST',
    methodArn: arn(method, path),
    resource: path === '/' ? '/' : route,
    path: prefix + path,
    httpMethod: method,
    headers,
    multiValueHeaders: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]])),
    queryStringParameters: Object.fromEntries(new URLSearchParams(query)),
    pathParameters: parameters ?? (route === '/{proxy+}' ? { proxy: path.replace(/^\/+|\/+$/g, '') } : {}),
    stageVariables: {},
    requestContext: {
      apiId: 'a1b2c3d4e5',
      stage: 'prod',
      requestId: 'request-1',
      extendedRequestId: 'extended-1',
      resourcePath: route,
    },
  };
}

export function httpApiEvent(url: string, options: EventOptions = {}): Record<string, unknown> {
  const { method = 'GET', token, route, parameters, prefix = '' } = options;
  const [path = '', query = ''] = url.split('?');
  const headers = Object.entries({ ...(token && { authorization: `Bearer ${token}` }), ...options.headers });
  const routeKey = route ? `${method} ${route}` : '$default';
  return {
    version: '2.0',
    type: 'REQUEST',
    routeArn: arn(method, path),
    identitySource: null,
    routeKey,
    rawPath: prefix + path,
    rawQueryString: query,
    headers: Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value])),
    pathParameters: parameters,
    requestContext: {
      apiId: 'a1b2c3d4e5',
      stage: prefix.slice(1) || '$default',
      requestId: 'request-1',
      routeKey,
      http: { method, path: prefix + path, sourceIp: '192.0.2.1' },
    },
  };
}

/** What a REST API sends to a function behind it. */
export function proxyEvent(
  request: string,
  options: EventOptions & { body?: unknown; address?: string; base64?: boolean } = {},
): Record<string, unknown> {
  const [method, url = ''] = request.split(' ');
  const { type, methodArn, ...event } = restEvent(url, { ...options, method });
  const { body, address = '192.0.2.1', base64 = false } = options;
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return {
    ...event,
    body: base64 ? Buffer.from(text).toString('base64') : (text ?? null),
    isBase64Encoded: base64,
    requestContext: { requestId: 'request-1', identity: { sourceIp: address } },
  };
}
