import assert from 'node:assert';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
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
    'Fn::Select': ([index, items]) => items[index],
  };
  return JSON.parse(JSON.stringify(value), (_, node) => {
    const [name] = node && typeof node === 'object' ? Object.keys(node) : [];
    return functions[name] ? functions[name](node[name]) : node;
  });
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
 * that was sent. With `failure` set, its cluster fails for that reason. `intercept` is as for the Data API.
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
    const known = {
      'AWS::StackName': stack.name,
      'Cluster.DBClusterArn': CLUSTER_ARN,
      'Cluster.MasterUserSecret.SecretArn': secretArn('rds!cluster'),
      DatabaseSecret: secretArn('database'),
      JwtSecret: secretArn('key'),
    };
    const outputs = Object.entries(evaluate(stack.template.Outputs, known));
    for (const [, { Export, Value }] of outputs) control.exports[Export.Name] = Value;
    return {
      StackStatus: 'CREATE_COMPLETE',
      Outputs: outputs.map(([OutputKey, { Value }]) => ({ OutputKey, OutputValue: Value })),
    };
  }

  function fail(stack) {
    stack.events.unshift(
      event('Vpc', 'DELETE_COMPLETE'),
      event('Cluster', 'CREATE_FAILED', control.failure),
      event('JwtSecret', 'CREATE_FAILED', 'Resource creation cancelled'),
    );
    return { StackStatus: 'ROLLBACK_COMPLETE' };
  }

  function answer({ Action, StackName, TemplateBody }) {
    if (Action === 'GetCallerIdentity') return { Account: '123456789012' };
    const stack = control.stacks.get(StackName);
    if (Action === 'CreateStack') {
      if (stack) throw new Error(`Stack [${StackName}] already exists`);
      const template = parse(TemplateBody);
      const state = { Description: template.Description, StackStatus: 'CREATE_IN_PROGRESS' };
      control.stacks.set(StackName, {
        name: StackName,
        template,
        state,
        polls: 0,
        events: [event('Cluster', 'CREATE_IN_PROGRESS')],
      });
      return { StackId: StackName };
    }
    if (!stack) throw new Error(`Stack with id ${StackName} does not exist`);
    if (Action === 'DescribeStackEvents') return { StackEvents: stack.events };
    if (++stack.polls === 2) Object.assign(stack.state, control.failure ? fail(stack) : complete(stack));
    return { Stacks: [stack.state] };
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
  for (const service of ['CLOUDFORMATION', 'STS'])
    process.env[`AWS_ENDPOINT_URL_${service}`] = `http://127.0.0.1:${server.address().port}`;
  later(() => server.close().closeAllConnections());
  return control;
}
