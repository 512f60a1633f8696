import { type Fields, fieldsOf, textOf } from '../base/fields';
import { METHODS } from '../rules/methods';
import { type EntryPoint, type Guard, guardOf, routeOf, type SetupKeys, unknown } from './entry-points';

const KEYS: SetupKeys = {
  type: 'type: request',
  cache: 'authorizerResultTtlInSeconds: 0',
  identitySource: 'identitySource',
  simpleResponses: 'enableSimpleResponses',
  payload: 'authorizerPayloadFormatVersion: "2.0"',
};
const AUTHORIZER = 'x-amazon-apigateway-authorizer';

/** Whether the document says anything of API Gateway's authorizers. If not, its routes are taken to be behind ours. */
export const namesAuthorizers = (document: Fields): boolean =>
  JSON.stringify(document).includes('"x-amazon-apigateway-');

/** The path that the document puts before its routes, if any. */
function basePathOf({ basePath, servers }: Fields): string {
  const { url, variables } = fieldsOf([servers ?? []].flat()[0]);
  const filled = textOf(url)?.replace(/\{(\w+)\}/g, (_, name) =>
    String(fieldsOf(fieldsOf(variables)[name]).default ?? ''),
  );
  return (textOf(basePath) ?? filled?.replace(/^(\w+:)?\/\/[^/]*/, '') ?? '').replace(/\/+/g, '/').replace(/\/$/, '');
}

interface Context {
  /** Goes before each path. Left undefined, there is none, and a base path in the document is pointed out. */
  prefix: string | undefined;
  /** Whether API Gateway imports the document. */
  forGateway?: boolean;
  /** Whether an authorizer's URI is known not to call rolegate's authorizer. */
  isForeign?(uri: unknown): boolean;
}

const AT_ROOT = 'as security is set only at the root of the OpenAPI document';

export function* openApiEntryPoints(
  document: Fields,
  { prefix, forGateway = namesAuthorizers(document), isForeign }: Context,
): Generator<EntryPoint> {
  const base = basePathOf(document);
  if (base && prefix === undefined) {
    const example = Object.keys(fieldsOf(document.paths))[0] ?? '/';
    const choice = `If it is part of the API's own routes, pass --base-path ${base}. If it is a stage or a domain's mapping, pass --base-path /`;
    yield unknown(
      `base path ${base}`,
      `routes were judged without it, as ${example} and not ${base}${example}. ${choice}`,
    );
  }
  const schemes = {
    ...fieldsOf(document.securityDefinitions),
    ...fieldsOf(fieldsOf(document.components).securitySchemes),
  };

  function guardAt({ security, ...operation }: Fields): Guard {
    if (!forGateway) return { guard: 'rolegate' };
    const names = [security ?? document.security ?? []].flat().flatMap((choice) => Object.keys(fieldsOf(choice)));
    const name = names.find((one) => fieldsOf(schemes[one])[AUTHORIZER]);
    const setup = fieldsOf(fieldsOf(schemes[name ?? ''])[AUTHORIZER]);
    if (operation['x-amazon-apigateway-auth']) return { guard: 'other', detail: 'aws_iam' };
    // A REST API ignores the root's security. Only an HTTP API has payload versions, and what it does is not documented.
    if (!security && names.length > 0)
      return setup.authorizerPayloadFormatVersion || setup.type === 'jwt'
        ? { guard: 'unknown', detail: `it may have no authorizer, ${AT_ROOT}. Set security on the operation` }
        : { guard: 'none', detail: `Has no authorizer, ${AT_ROOT}, which a REST API ignores` };
    if (names.some((one) => fieldsOf(schemes[one])['x-amazon-apigateway-authtype'] === 'awsSigv4'))
      return { guard: 'other', detail: 'aws_iam' };
    if (!setup.type) return { guard: 'none' };
    if (setup.authorizerUri && isForeign?.(setup.authorizerUri)) return { guard: 'other', detail: name };
    if (!/^(token|request)$/i.test(String(setup.type))) return { guard: 'other', detail: String(setup.type) };
    const {
      type,
      authorizerPayloadFormatVersion: payload,
      authorizerResultTtlInSeconds: cache = payload ? 0 : 300,
    } = setup;
    return guardOf(
      { type, cache, payload, identitySource: !!setup.identitySource, simpleResponses: !!setup.enableSimpleResponses },
      KEYS,
    );
  }

  for (const [path, item] of Object.entries(fieldsOf(document.paths))) {
    for (const [key, operation] of Object.entries(fieldsOf(item))) {
      if (key === '$ref') yield unknown(path, 'it is a $ref');
      const method =
        key === 'x-amazon-apigateway-any-method' ? 'ANY' : METHODS.find((known) => known === key.toUpperCase());
      if (!method) continue;
      const guard = guardAt(fieldsOf(operation));
      const isMock = /^mock$/i.test(String(fieldsOf(fieldsOf(operation)['x-amazon-apigateway-integration']).type));
      const full = path === '/$default' ? path : `${prefix?.replace(/\/$/, '') ?? ''}${path}`;
      yield {
        ...routeOf('rest', method, full),
        ...guard,
        ...(method === 'OPTIONS' && isMock && guard.guard === 'none' && { guard: 'own' }),
      };
    }
  }
}
