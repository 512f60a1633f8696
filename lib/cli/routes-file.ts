import type { Finding } from '../analysis/finding';
import type { RouteToCover } from '../analysis/lint';
import { Refusal } from '../base/refusal';
import { readYamlFile } from '../base/yaml-file';
import { type Fields, fieldsOf, textOf } from '../gateway/event-fields';
import { METHODS, type Method } from '../rules/methods';
import { patternParser } from '../rules/pattern';

export interface Routes {
  routes: RouteToCover[];
  findings: Finding[];
}

interface Declared {
  method: string;
  path: string;
  /** Why the authorizer does not do its job on this route. */
  fault?: Omit<Finding, 'subject'>;
}

/** rolegate's own routes check the token themselves, and are meant to have no authorizer. */
const OWN_PATH = /(^|\/)(login|logout|me|console|manage\/\{\w+\+\})$/;
const OWN_HANDLER = /(login|manage|console|rolegate)/i;

const hasVariable = (value: unknown): boolean => textOf(value)?.includes('${') === true;
const unresolved = (what: string): Declared['fault'] => ({
  code: 'unproved',
  message: `Not checked: ${what}. Lint the output of "serverless print" instead.`,
});

/** Reads the routes of a serverless.yml or an OpenAPI document. */
export async function readRoutesFile(name: string, ignoreCase: boolean): Promise<Routes> {
  const document = fieldsOf((await readYamlFile(name)).value);
  if (!document.functions && !document.paths) {
    throw new Refusal(
      'invalid-input',
      `${name} has neither "functions", as a serverless.yml does, nor "paths", as OpenAPI does`,
    );
  }
  const parse = patternParser(ignoreCase);
  const result: Routes = { routes: [], findings: [] };
  for (const { method, path, fault } of document.functions ? serverlessRoutes(document) : openApiRoutes(document)) {
    const subject = `${method.toUpperCase()} ${path}`.trim();
    if (fault) result.findings.push({ ...fault, subject });
    if (method === '' || fault?.code === 'no-authorizer') continue;
    const methods = /^(any|\*)$/i.test(method)
      ? METHODS
      : METHODS.filter((known: Method) => known === method.toUpperCase());
    const { segments, problem } = parse(
      path === '/*' && method === '*' ? '/**' : path.replace(/\{[^/]*\+\}$/, '{first}/**'),
    );
    if (problem || methods.length === 0) {
      result.findings.push({
        code: 'unproved',
        subject,
        message: `Not checked: ${problem ?? 'the method is unknown'}.`,
      });
    } else result.routes.push({ title: subject, methods, segments });
  }
  return result;
}

function* openApiRoutes({ paths }: Fields): Generator<Declared> {
  for (const [path, item] of Object.entries(fieldsOf(paths))) {
    for (const key of Object.keys(fieldsOf(item))) {
      if (key === '$ref')
        yield { method: '', path, fault: { code: 'unproved', message: 'Not checked: it is a $ref.' } };
      if (key === 'x-amazon-apigateway-any-method') yield { method: 'any', path };
      if (METHODS.some((method) => method === key.toUpperCase())) yield { method: key, path };
    }
  }
}

function* serverlessRoutes({ functions, provider }: Fields): Generator<Declared> {
  const named = fieldsOf(fieldsOf(fieldsOf(provider).httpApi).authorizers);
  for (const group of [functions].flat()) {
    for (const [name, definition] of hasVariable(group)
      ? [['functions', group] as const]
      : Object.entries(fieldsOf(group))) {
      const { events, handler } = fieldsOf(definition);
      for (const event of hasVariable(definition) ? [definition] : [events ?? []].flat()) {
        const { http, httpApi } = fieldsOf(event);
        const route = http ?? httpApi;
        const [method = '', typed = '*'] = textOf(route)?.trim().split(/\s+/) ?? [
          textOf(fieldsOf(route).method),
          textOf(fieldsOf(route).path),
        ];
        if ([event, route, method, typed].some(hasVariable)) {
          yield { method: '', path: name, fault: unresolved('a route is given by a variable') };
        } else if (route !== undefined) {
          const path = typed.startsWith('/') ? typed : `/${typed}`;
          const { authorizer } = fieldsOf(route);
          const isOwn = (OWN_PATH.test(path) || /^options$/i.test(method)) && OWN_HANDLER.test(String(handler));
          if (!authorizer && isOwn) continue;
          const declared = httpApi ? named[String(fieldsOf(authorizer).name ?? authorizer)] : undefined;
          yield { method: method || '*', path, fault: authorizerFault(declared ?? authorizer, httpApi ? 0 : 300) };
        }
      }
    }
  }
}

function authorizerFault(authorizer: unknown, defaultTtl: number): Declared['fault'] {
  if (!authorizer) return { code: 'no-authorizer', message: 'Has no authorizer, so no rule applies to it.' };
  const {
    type,
    resultTtlInSeconds = defaultTtl,
    identitySource,
    id,
    authorizerId,
    enableSimpleResponses,
  } = fieldsOf(authorizer);
  if ([authorizer, type, resultTtlInSeconds].some(hasVariable))
    return unresolved('its authorizer is given by a variable');
  if (id || authorizerId) return { code: 'unproved', message: 'Not checked: its authorizer is defined elsewhere.' };
  const faults = [
    Number(resultTtlInSeconds) !== 0 &&
      'Its cache is on, so old decisions outlive a change: set resultTtlInSeconds: 0.',
    type !== 'request' && 'It is not told the path: set type: request.',
    identitySource && 'Anonymous callers never reach it: remove identitySource.',
    enableSimpleResponses && 'It answers with policies: remove enableSimpleResponses.',
  ].filter(Boolean);
  return faults.length > 0
    ? { code: 'authorizer-misconfigured', message: `The authorizer is set up wrongly. ${faults.join(' ')}` }
    : undefined;
}
