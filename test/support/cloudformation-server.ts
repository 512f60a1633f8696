import assert from 'node:assert';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'yaml';
import { secretArn } from './aws-server';
import { later } from './cleanup';
import { CLUSTER_ARN } from './data-api-server';

/** Evaluates CloudFormation's functions. `known` has each Ref, each attribute such as `Cluster.Arn`, and each export. */
export function evaluate(value, known) {
  const get = (name) => known[name] ?? assert.fail(`CloudFormation knows no ${name}`);
  const functions = {
    Ref: get,
    'Fn::ImportValue': get,
    'Fn::GetAtt': (path) => get(path.join('.')),
    'Fn::Sub': (template) => template.replace(/\$\{(.*?)\}/g, (_, name) => get(name)),
    'Fn::Split': ([mark, whole]) => whole.split(mark),
    'Fn::Equals': ([one, other]) => one === other,
    'Fn::Not': ([value]) => !value,
    'Fn::Select': ([index, items]) => items[index],
  };
  return JSON.parse(JSON.stringify(value), (_, node) => {
    const [name] = node && typeof node === 'object' ? Object.keys(node) : [];
    return functions[name] ? functions[name](node[name]) : node;
  });
}

/** The properties whose change replaces a resource, or may, as the reference of each type has them. */
const REPLACING = {
  'AWS::RDS::DBCluster': {
    True: /^(AvailabilityZones|DBClusterIdentifier|DBSubnetGroupName|DatabaseName|EngineMode|KmsKeyId|RestoreToTime|RestoreType|SnapshotIdentifier|SourceDBClusterIdentifier|StorageEncrypted|UseLatestRestorableTime)$/,
    Conditional: /^(Engine|GlobalClusterIdentifier|MasterUsername)$/,
  },
  'AWS::RDS::DBInstance': { True: /^DBClusterIdentifier$/ },
};

/** The resources of a stack, with its parameters and conditions worked out. */
export function resourcesOf({ template, parameters }) {
  const filled = (value) =>
    JSON.parse(JSON.stringify(value), (_, node) => (node?.Ref in parameters ? parameters[node.Ref] : node));
  const conditions = evaluate(filled(template.Conditions ?? {}), {});
  return Object.fromEntries(
    Object.entries(filled(template.Resources)).filter(([, { Condition }]) => !Condition || conditions[Condition]),
  );
}

function changesBetween(...stacks) {
  const [before, after] = stacks.map(resourcesOf);
  return Object.entries({ ...before, ...after }).flatMap(([LogicalResourceId, { Type: ResourceType }]) => {
    const [was, is] = [before, after].map((all) => all[LogicalResourceId]?.Properties);
    if (!was || !is) return { LogicalResourceId, ResourceType, Action: is ? 'Add' : 'Remove' };
    const text = (value) => (typeof value === 'number' ? String(value) : value);
    const names = Object.keys({ ...was, ...is }).filter((name) => !isDeepStrictEqual(text(was[name]), text(is[name])));
    const Replacement =
      ['True', 'Conditional'].find((how) => names.some((name) => REPLACING[ResourceType]?.[how]?.test(name))) ??
      'False';
    const Details = names.map((Name) => ({ Target: { Name } }));
    return names.length > 0 ? { LogicalResourceId, ResourceType, Action: 'Modify', Replacement, Details } : [];
  });
}

/** The template and the parameters of a call. One that is left out has its default, even in an update. */
function sentIn(call, previous = {}) {
  const template = parse(call.TemplateBody);
  const parameters = Object.fromEntries(
    Object.entries(template.Parameters).map(([name, { Default }]) => [name, Default?.toString()]),
  );
  for (const [key, name] of Object.entries(call).filter(([key]) => key.endsWith('.ParameterKey'))) {
    assert(name in parameters, `Parameters: [${name}] do not exist in the template`);
    parameters[name] = call[key.replace('Key', 'Value')] ?? previous[name];
  }
  assert(!Object.values(parameters).includes(undefined), 'Parameters must have values');
  return { template, parameters };
}

function xml(value) {
  if (Array.isArray(value)) return value.map((item) => `<member>${xml(item)}</member>`).join('');
  if (typeof value !== 'object') return String(value).replace(/[<&]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return Object.entries(value)
    .map(([name, inner]) => `<${name}>${xml(inner)}</${name}>`)
    .join('');
}

/**
 * CloudFormation and STS on loopback. A stack is in progress for two polls, and its outputs are those of the template
 * that was sent. A restored stack's cluster and secrets have `-restored` in their names.
 * With `failure` set, its cluster fails for that reason. `intercept` is as for the Data API.
 */
export async function serveCloudFormation() {
  const control = {
    stacks: new Map(),
    exports: {},
    calls: [],
    failure: undefined,
    intercept: (_call, answer) => answer(),
  };
  const event = (LogicalResourceId, ResourceStatus, ResourceStatusReason = '') => ({
    LogicalResourceId,
    ResourceStatus,
    ResourceStatusReason,
  });

  function complete(stack) {
    const end = 'MasterUsername' in stack.template.Resources.Cluster.Properties ? '' : '-restored';
    const known = {
      'AWS::StackName': stack.name,
      'Cluster.DBClusterArn': CLUSTER_ARN + end,
      'Cluster.MasterUserSecret.SecretArn': secretArn(`rds!cluster${end}`),
      DatabaseSecret: secretArn(`database${end}`),
      JwtSecret: secretArn(`key${end}`),
    };
    const outputs = Object.entries(evaluate(stack.template.Outputs, known));
    for (const [, { Export, Value }] of outputs) control.exports[Export.Name] = Value;
    return {
      StackStatus: stack.state.StackStatus.replace('IN_PROGRESS', 'COMPLETE'),
      Outputs: outputs.map(([OutputKey, { Value }]) => ({ OutputKey, OutputValue: Value })),
    };
  }

  function fail(stack) {
    stack.events.unshift(
      event('Vpc', 'DELETE_COMPLETE'),
      event('Cluster', 'CREATE_FAILED', control.failure),
      event('JwtSecret', 'CREATE_FAILED', 'Resource creation cancelled'),
    );
    return { StackStatus: stack.state.StackStatus.replace(/(CREATE_)?IN_PROGRESS/, 'ROLLBACK_COMPLETE') };
  }

  /** A change set's description has one change on each page. */
  const onStack = {
    DescribeStackEvents: (stack) => ({ StackEvents: stack.events }),
    GetStackPolicy: ({ policy }) => (policy ? { StackPolicyBody: policy } : {}),
    SetStackPolicy: (stack, call) => void Object.assign(stack, { policy: call.StackPolicyBody }),
    UpdateTerminationProtection: ({ state }, call) =>
      void Object.assign(state, { EnableTerminationProtection: call.EnableTerminationProtection }),
    CreateChangeSet: (stack, call) => void Object.assign(stack, { changeSet: sentIn(call, stack.parameters) }),
    DeleteChangeSet: (stack) => void Object.assign(stack, { changeSet: undefined }),
    DescribeChangeSet(stack, { NextToken = 0 }) {
      const [ResourceChange, ...more] = changesBetween(stack, stack.changeSet).slice(Number(NextToken));
      if (!ResourceChange)
        return { Status: 'FAILED', StatusReason: "The submitted information didn't contain changes." };
      return {
        Status: 'CREATE_COMPLETE',
        Changes: [{ ResourceChange }],
        ...(more.length > 0 && { NextToken: Number(NextToken) + 1 }),
      };
    },
    ExecuteChangeSet(stack) {
      Object.assign(stack, control.failure ? {} : stack.changeSet, { polls: 0, changeSet: undefined });
      Object.assign(stack.state, { StackStatus: 'UPDATE_IN_PROGRESS', LastUpdatedTime: new Date().toISOString() });
    },
    DescribeStacks(stack) {
      if (++stack.polls === 2) Object.assign(stack.state, control.failure ? fail(stack) : complete(stack));
      const Parameters = Object.entries(stack.parameters ?? {}).map(([ParameterKey, ParameterValue]) => ({
        ParameterKey,
        ParameterValue,
      }));
      return { Stacks: [{ ...stack.state, Parameters }] };
    },
  };

  function answer(call) {
    const { Action, StackName } = call;
    if (Action === 'GetCallerIdentity') return { Account: '123456789012' };
    const stack = control.stacks.get(StackName);
    if (Action === 'CreateStack') {
      if (stack) throw new Error(`Stack [${StackName}] already exists`);
      const { template, parameters } = sentIn(call);
      const state = { Description: template.Description, StackStatus: 'CREATE_IN_PROGRESS' };
      control.stacks.set(StackName, {
        name: StackName,
        template,
        parameters,
        state,
        polls: 0,
        events: [event('Cluster', 'CREATE_IN_PROGRESS')],
      });
      return { StackId: StackName };
    }
    if (!stack) throw new Error(`Stack with id ${StackName} does not exist`);
    return onStack[Action](stack, call) ?? {};
  }

  const server = createServer(async (request, response) => {
    const call = Object.fromEntries(new URLSearchParams(await text(request)));
    control.calls.push(call);
    try {
      const result = await control.intercept(call, () => answer(call));
      response.end(xml({ [`${call.Action}Response`]: { [`${call.Action}Result`]: result } }));
    } catch ({ type = 'ValidationError', status = 400, message }) {
      response
        .writeHead(status)
        .end(xml({ ErrorResponse: { Error: { Type: 'Sender', Code: type, Message: message } } }));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  /** Makes a stack as another release, or a person, would. */
  control.create = (StackName, TemplateBody) => answer({ Action: 'CreateStack', StackName, TemplateBody });
  for (const service of ['CLOUDFORMATION', 'STS'])
    process.env[`AWS_ENDPOINT_URL_${service}`] = `http://127.0.0.1:${server.address().port}`;
  later(() => server.close().closeAllConnections());
  return control;
}
