import { join } from 'node:path';
import { type Fields, fieldsOf, textOf } from '../base/fields';
import { readTemplate, referred } from './cloudformation';
import { whatRuns } from './detect-handler';
import { type EntryPoint, type Guard, guardOf, routeOf, type SetupKeys, unguarded, unknown } from './entry-points';
import { openApiEntryPoints } from './openapi';

const KEYS: SetupKeys = {
  type: 'FunctionPayloadType: REQUEST',
  cache: 'Identity: { ReauthorizeEvery: 0 }',
  identitySource: 'the rest of Identity',
  simpleResponses: 'EnableSimpleResponses',
  payload: 'AuthorizerPayloadFormatVersion: "2.0"',
};

/** The entry points of a CloudFormation template, with those of its SAM resources, if it has any. */
export function* samEntryPoints(template: Fields, folder: string, prefix: string | undefined): Generator<EntryPoint> {
  const resources = fieldsOf(template.Resources);
  const globals = fieldsOf(template.Globals);
  const propertiesOf = (name: string | undefined, kind: string): Fields => ({
    ...fieldsOf(globals[kind]),
    ...fieldsOf(fieldsOf(resources[name ?? '']).Properties),
  });
  const runs = (name: string | undefined): ReturnType<typeof whatRuns> => {
    const { CodeUri, Handler } = propertiesOf(name, 'Function');
    return whatRuns(Handler, join(folder, textOf(CodeUri) ?? ''));
  };

  const { entryPoints, handlerBehind } = readTemplate(template, (id) =>
    fieldsOf(resources[id]).Type === 'AWS::Serverless::Function' ? runs(id) : undefined,
  );

  function guardAt(kind: string, api: Fields, event: Fields): Guard {
    const { DefaultAuthorizer, Authorizers } = fieldsOf(api.Auth);
    const name = String(fieldsOf(event.Auth).Authorizer ?? DefaultAuthorizer ?? 'NONE');
    if (name === 'NONE') return { guard: 'none' };
    const setup = fieldsOf(fieldsOf(Authorizers)[name]);
    if (!setup.FunctionArn || runs(referred(setup.FunctionArn)) === 'foreign') return { guard: 'other', detail: name };
    const { ReauthorizeEvery: cache = kind === 'Api' ? 300 : 0, ...sources } = fieldsOf(setup.Identity);
    const type = kind === 'Api' ? setup.FunctionPayloadType : 'request';
    return guardOf(
      {
        type,
        cache,
        payload: setup.AuthorizerPayloadFormatVersion,
        identitySource: Object.keys(sources).length > 0,
        simpleResponses: !!setup.EnableSimpleResponses,
      },
      KEYS,
    );
  }

  for (const [name, resource] of Object.entries(resources)) {
    const { Events, FunctionUrlConfig, DefinitionBody, DefinitionUri } = fieldsOf(fieldsOf(resource).Properties);
    if (
      FunctionUrlConfig ??
      (fieldsOf(resource).Type === 'AWS::Serverless::Function' && fieldsOf(globals.Function).FunctionUrlConfig)
    ) {
      yield unguarded(name, 'function URL');
    }
    if (/^AWS::Serverless::(Http)?Api$/.test(String(fieldsOf(resource).Type))) {
      if (fieldsOf(DefinitionBody).paths && !propertiesOf(name, '').Auth)
        yield* openApiEntryPoints(fieldsOf(DefinitionBody), {
          prefix,
          isForeign: (uri) => handlerBehind(uri) === 'foreign',
        });
      else if (DefinitionBody ?? DefinitionUri)
        yield unknown(name, 'it has an OpenAPI definition. Lint that file by itself');
    }
    for (const { Type: kind, Properties } of Object.values(fieldsOf(Events)).map(fieldsOf)) {
      if (kind !== 'Api' && kind !== 'HttpApi') continue;
      const event = fieldsOf(Properties);
      const { Method = 'ANY', Path = '$default' } = event;
      const given = event.RestApiId ?? event.ApiId;
      if (
        typeof Path !== 'string' ||
        !/^(\/(?!.*\$\{)|\$default)/.test(Path) ||
        (given && !resources[referred(given) ?? ''])
      ) {
        yield unknown(name, 'a route or its API is given by a parameter or a function');
        continue;
      }
      const api = propertiesOf(referred(given), kind);
      const guard = guardAt(kind, api, event);
      const isOwn = guard.guard === 'none' && ['login', 'manage', 'console', 'preflight'].includes(runs(name) ?? '');
      const { DefaultAuthorizer, AddDefaultAuthorizerToCorsPreflight } = fieldsOf(api.Auth);
      const answersPreflight =
        kind === 'Api' && !!api.Cors && (!DefaultAuthorizer || AddDefaultAuthorizerToCorsPreflight === false);
      yield {
        ...routeOf(kind === 'Api' ? 'rest' : 'httpApi', String(Method), Path),
        ...guard,
        ...(isOwn && { guard: 'own' }),
        answersPreflight,
      };
    }
  }
  yield* entryPoints;
}
