import { writeFileSync } from 'node:fs';
import * as z from 'zod';
import { components, problem } from '../lib/api/responses';
import { type ManageRoute, ROUTES } from '../lib/api/routes';
import { version } from '../package.json';

const uri = (id: string): string => `#/components/schemas/${id}`;
const reference = (schema: z.ZodType): object => ({ schema: { $ref: uri(components.get(schema)?.id ?? '') } });
const bare = ({ $schema, $id, ...schema }: z.core.JSONSchema.BaseSchema): object => schema;

function operation({ path, summary, query, body, response, status }: ManageRoute): object {
  const { properties = {}, required = [] } = z.toJSONSchema(query, { io: 'input' });
  const parameters = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: path.includes(`{${name}}`) ? 'path' : 'query',
    required: required.includes(name),
    schema,
  }));
  const success = response
    ? { [status ?? 200]: { description: 'Done', content: { 'application/json': reference(response) } } }
    : { 204: { description: 'Done' } };
  return {
    summary,
    parameters,
    requestBody: body && {
      required: true,
      content: { 'application/json': { schema: bare(z.toJSONSchema(body, { io: 'input' })) } },
    },
    responses: { ...success, default: { $ref: '#/components/responses/Problem' } },
  };
}

/** The OpenAPI document of the management API, made from the table that serves it. */
export function openApiDocument(): object {
  const paths: Record<string, object> = {};
  for (const route of ROUTES)
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route) };
  const { schemas } = z.toJSONSchema(components, { uri });
  return {
    openapi: '3.1.0',
    info: { title: 'rolegate management API', version },
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'A token or an API key of a caller who has ADMIN_ROLE.' },
      },
      responses: {
        Problem: { description: 'Refused or failed', content: { 'application/problem+json': reference(problem) } },
      },
      schemas: Object.fromEntries(Object.entries(schemas).map(([id, schema]) => [id, bare(schema)])),
    },
  };
}

if (require.main === module) writeFileSync('docs/openapi.json', `${JSON.stringify(openApiDocument(), null, 2)}\n`);
