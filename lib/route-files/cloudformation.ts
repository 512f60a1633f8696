// Reads the routes of a CloudFormation template, whoever wrote it: Serverless and its plugins, CDK, or a person.

import { type Fields, fieldsOf, textOf } from '../base/fields';
import { HANDLER_NAMES, type HandlerName, prebuiltHandler } from './detect-handler';
import {
  type EntryPoint,
  entryPointAt,
  excepted,
  type Guard,
  guardOf,
  type SetupKeys,
  unguarded,
  unknown,
} from './entry-points';
import { openApiEntryPoints } from './openapi';

/** The plugin and the construct note these in a resource's Metadata, so that a finished template can be read by itself. */
export const METADATA = { handler: 'rolegate:handler', excepted: 'rolegate:excepted', path: 'rolegate:path' } as const;

const KEYS: SetupKeys = {
  type: 'Type: REQUEST',
  cache: 'AuthorizerResultTtlInSeconds: 0',
  identitySource: 'IdentitySource',
  simpleResponses: 'EnableSimpleResponses',
  payload: 'AuthorizerPayloadFormatVersion: "2.0"',
};
const AUTHORIZER = /^AWS::ApiGateway(V2)?::Authorizer$/;
const API = /^AWS::ApiGateway(::Rest|V2::)Api$/;

const WITHOUT_GATEWAY: Record<string, string> = {
  'AWS::Lambda::Url': 'function URL',
  'AWS::ElasticLoadBalancingV2::TargetGroup': 'load balancer',
};
const NOT_READ = /^AWS::(AppSync::GraphQLApi|Serverless::(Application|GraphQLApi)|CloudFormation::Stack)$/;

export interface Gateway {
  api: 'rest' | 'httpApi';
  id: unknown;
}

export interface TemplateEntryPoint extends EntryPoint {
  logicalId: string;
  /** For a route: its kind of API, and the value by which it names that API. */
  gateway?: Gateway;
}

export interface Template {
  entryPoints: TemplateEntryPoint[];
  /** Those that call rolegate's function. `faults` says how one is set up wrongly. */
  authorizers: { logicalId: string; apiId: unknown; faults: string | undefined }[];
  /** Which of rolegate's handlers a URI calls, or what `detect` says of its function. */
  handlerBehind(uri: unknown): unknown;
}

/** The value of `METADATA.excepted` for each resource. An OpenAPI body has many routes, so it lists those that are meant. */
export function exceptionNotes(points: readonly TemplateEntryPoint[]): Map<string, true | string[]> {
  const inBody = ({ route, gateway }: TemplateEntryPoint): boolean => !!route && !gateway;
  const subjectsOf = (id: string): string[] =>
    points.flatMap(({ logicalId, subject }) => (logicalId === id ? subject : []));
  return new Map(points.map((point) => [point.logicalId, !inBody(point) || subjectsOf(point.logicalId)]));
}

/** The logical id in a Ref or a GetAtt. The YAML parser leaves a short form such as `!Ref` as plain text. */
export function referred(value: unknown): string | undefined {
  const { Ref, 'Fn::GetAtt': attribute } = fieldsOf(value);
  return textOf([Ref ?? attribute ?? value].flat()[0])?.split('.')[0];
}

/** `detect` tells what a function runs, where the template alone does not. */
export function readTemplate(template: Fields, detect?: (logicalId: string) => string | undefined): Template {
  const resources = fieldsOf(template.Resources);
  const resource = (id: string | undefined): Fields => fieldsOf(resources[id ?? '']);
  const typeOf = (id: string | undefined): string => String(resource(id).Type);
  const propertiesOf = (id: string | undefined): Fields => fieldsOf(resource(id).Properties);
  const noted = (id: string | undefined, key: string): unknown => fieldsOf(resource(id).Metadata)[key];
  const ofType = (type: RegExp): string[] => Object.keys(resources).filter((id) => type.test(typeOf(id)));

  /** Undefined if CloudFormation works the value out. */
  const literal = (value: unknown): string | undefined =>
    typeof value === 'string' && !value.includes('${') && !(value in fieldsOf(template.Parameters)) ? value : undefined;

  const handlerOf = (id: string): HandlerName | undefined => prebuiltHandler(propertiesOf(id).Handler);
  const codeOf = (id: string): string => JSON.stringify(propertiesOf(id).Code);
  // A handler's name alone could be anyone's. The console has no settings, but shares its code with a function that has.
  const ourCode = ofType(/^AWS::Lambda::Function$/)
    .filter((id) => handlerOf(id) && fieldsOf(fieldsOf(propertiesOf(id).Environment).Variables).JWT_SECRET_ARN)
    .map(codeOf);

  /** Which of rolegate's handlers a URI calls, directly or through an alias. */
  function handlerBehind(uri: unknown): unknown {
    const id = JSON.stringify(uri ?? '')
      .match(/(?<![:\w])[A-Za-z\d]+(?![:\w])/g)
      ?.find((word) => /::(Function|Alias|Version)$/.test(typeOf(word)));
    if (!id) return undefined;
    if (!typeOf(id).endsWith('::Function')) return handlerBehind(propertiesOf(id).FunctionName);
    return noted(id, METADATA.handler) ?? detect?.(id) ?? (ourCode.includes(codeOf(id)) ? handlerOf(id) : undefined);
  }

  const isForeign = (uri: unknown): boolean => handlerBehind(uri) !== 'authorizer';

  function guardBy(id: string): Guard {
    const { Type, AuthorizerType, AuthorizerUri, IdentitySource, EnableSimpleResponses, ...others } = propertiesOf(id);
    if (isForeign(AuthorizerUri)) return { guard: 'other', detail: id };
    const isRest = !typeOf(id).includes('V2');
    const setup = {
      type: isRest ? Type : AuthorizerType,
      payload: others.AuthorizerPayloadFormatVersion,
      cache: others.AuthorizerResultTtlInSeconds ?? (isRest ? 300 : 0),
      identitySource: String(IdentitySource ?? '') !== '',
      simpleResponses: String(EnableSimpleResponses ?? false) !== 'false',
    };
    return guardOf(setup, KEYS);
  }

  function guardAt(id: string, integration: Fields): Guard {
    const { AuthorizationType = 'NONE', AuthorizerId, HttpMethod } = propertiesOf(id);
    const type = literal(AuthorizationType)?.toUpperCase();
    if (type === 'NONE') {
      const answersPreflight = HttpMethod === 'OPTIONS' && integration.Type === 'MOCK';
      const handler = handlerBehind(integration.Uri ?? integration.IntegrationUri);
      if (answersPreflight || (handler !== 'authorizer' && HANDLER_NAMES.some((name) => name === handler)))
        return { guard: 'own' };
      return { guard: 'none' };
    }
    if (type !== undefined && type !== 'CUSTOM') return { guard: 'other', detail: type.toLowerCase() };
    const authorizer = referred(AuthorizerId);
    if (type && AUTHORIZER.test(typeOf(authorizer))) return guardBy(authorizer as string);
    return { guard: 'unknown', detail: 'its authorizer is defined elsewhere, or is chosen by CloudFormation' };
  }

  /** The whole path of a REST API's resource. Undefined if a part of it is not in this template. */
  function pathOf(value: unknown, depth = 0): string | undefined {
    const attribute = [fieldsOf(value)['Fn::GetAtt'] ?? value].flat().join('.');
    if (attribute.endsWith('.RootResourceId')) return '';
    const id = referred(value);
    if (typeOf(id) !== 'AWS::ApiGateway::Resource' || depth > 100) return undefined;
    const { ParentId, PathPart } = propertiesOf(id);
    const parent = textOf(noted(id, METADATA.path)) ?? pathOf(ParentId, depth + 1);
    return parent === undefined || literal(PathPart) === undefined ? undefined : `${parent}/${PathPart}`;
  }

  function entryPointsOf(id: string): Omit<TemplateEntryPoint, 'logicalId'>[] {
    const type = typeOf(id);
    const { HttpMethod, ResourceId, RestApiId, Integration, RouteKey, ApiId, Target, Body, BodyS3Location } =
      propertiesOf(id);
    if (type === 'AWS::ApiGateway::Method') {
      const path = textOf(noted(id, METADATA.path)) ?? pathOf(ResourceId);
      const guard = guardAt(id, fieldsOf(Integration));
      return [
        {
          ...entryPointAt(`${id} (${type})`, 'rest', literal(HttpMethod), path, guard),
          gateway: { api: 'rest', id: RestApiId },
        },
      ];
    }
    if (type === 'AWS::ApiGatewayV2::Route') {
      if (propertiesOf(referred(ApiId)).ProtocolType === 'WEBSOCKET') return [unguarded(id, 'WebSocket')];
      const [method, path] = (RouteKey === '$default' ? 'ANY $default' : literal(RouteKey))?.split(' ') ?? [];
      const integration = ofType(/V2::Integration$/).find((one) =>
        new RegExp(`\\b${one}\\b`).test(JSON.stringify(Target ?? '')),
      );
      const guard = guardAt(id, propertiesOf(integration));
      return [
        { ...entryPointAt(`${id} (${type})`, 'httpApi', method, path, guard), gateway: { api: 'httpApi', id: ApiId } },
      ];
    }
    if (API.test(type) && fieldsOf(Body).paths)
      return [...openApiEntryPoints(fieldsOf(Body), { prefix: '', forGateway: true, isForeign })];
    if (API.test(type) && Target) return [unguarded(id, 'quick create route')];
    if (NOT_READ.test(type) || (API.test(type) && (Body ?? BodyS3Location)))
      return [unknown(`${id} (${type})`, 'its routes are defined outside this template')];
    return Object.hasOwn(WITHOUT_GATEWAY, type) ? [unguarded(id, WITHOUT_GATEWAY[type] as string)] : [];
  }

  return {
    handlerBehind,
    entryPoints: Object.keys(resources).flatMap((logicalId) =>
      entryPointsOf(logicalId).map((point) => {
        const notes = [noted(logicalId, METADATA.excepted)].flat();
        return { ...(notes.includes(true) || notes.includes(point.subject) ? excepted(point) : point), logicalId };
      }),
    ),
    authorizers: ofType(AUTHORIZER).flatMap((logicalId) => {
      const { guard, detail: faults } = guardBy(logicalId);
      const { RestApiId, ApiId } = propertiesOf(logicalId);
      return guard === 'rolegate' ? { logicalId, apiId: RestApiId ?? ApiId, faults } : [];
    }),
  };
}
