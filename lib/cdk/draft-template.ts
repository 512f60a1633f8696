// The resources of all stacks as one template, before it is synthesized, so that the audit's own reader can find the routes.

import {
  CfnResource,
  DefaultTokenResolver,
  type IPostProcessor,
  type IResolvable,
  type IResolveContext,
  Reference,
  Stack,
  Stage,
  Token,
  Tokenization,
} from 'aws-cdk-lib';
import type { IConstruct } from 'constructs';
import { type Fields, fieldsOf } from '../base/fields';
import { readTemplate, type TemplateEntryPoint } from '../route-files/cloudformation';

export interface DraftResource {
  id: string;
  construct: CfnResource;
  /** As the template will have them, with overrides. Empty unless the resource is API Gateway's. */
  properties: Fields;
}

export interface DraftTemplate {
  entryPoints: TemplateEntryPoint[];
  resourceOf(id: string | undefined): DraftResource | undefined;
  ofType(type: string): DraftResource[];
  /** A value of the application, as this template would have it. */
  resolve(value: unknown): unknown;
  /** The reverse of `resolve`, for a value that is one reference. */
  toToken(value: unknown): string;
}

/** Logical ids are unique only within a stack. */
const idOf = ({ node }: IConstruct): string => node.addr;

/** CDK turns a reference between stacks into an export or a parameter only later. Until then, it is a plain reference. */
class AcrossStacks extends DefaultTokenResolver {
  readonly references = new Map<string, IResolvable>();

  override resolveToken(token: IResolvable, context: IResolveContext, post: IPostProcessor): unknown {
    if (!Reference.isReference(token)) return super.resolveToken(token, context, post);
    const { target, displayName } = token;
    const value = displayName === 'Ref' ? { Ref: idOf(target) } : { 'Fn::GetAtt': [idOf(target), displayName] };
    this.references.set(JSON.stringify(value), token);
    return value;
  }
}

/** CDK has no public way to read a resource with its overrides. */
function definitionOf(resource: CfnResource): unknown {
  const { Resources } = (resource as unknown as { _toCloudFormation(): Fields })._toCloudFormation();
  return Object.values(fieldsOf(Resources))[0];
}

export function draftTemplate(scope: IConstruct): DraftTemplate {
  const stage = Stage.of(scope) as Stage;
  const resolver = new AcrossStacks({ join: (left, right) => ({ 'Fn::Join': ['', [left, right]] }) });
  const resolve = (value: unknown, at = scope): unknown =>
    Tokenization.resolve(value, { scope: Stack.of(at), resolver, preparing: true });
  const constructs = stage.node
    .findAll()
    .filter(CfnResource.isCfnResource)
    .filter((one) => Stage.of(one) === stage);
  const resources = constructs.map((construct) => {
    const { cfnResourceType: Type, cfnOptions } = construct;
    const { Properties } = fieldsOf(Type.startsWith('AWS::ApiGateway') && resolve(definitionOf(construct), construct));
    const definition = { Type, Properties, Metadata: cfnOptions.metadata };
    return { id: idOf(construct), construct, properties: fieldsOf(Properties), definition };
  });
  const byId = new Map(resources.map((resource) => [resource.id, resource]));
  return {
    entryPoints: readTemplate({
      Resources: Object.fromEntries(resources.map(({ id, definition }) => [id, definition])),
    }).entryPoints,
    resourceOf: (id) => byId.get(String(id)),
    ofType: (type) => resources.filter(({ construct }) => construct.cfnResourceType === type),
    resolve,
    toToken: (value) => Token.asString(resolver.references.get(JSON.stringify(value)) ?? value),
  };
}
