import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** The offline CloudFormation validator takes seconds to load, so all test files ask this one. They post a file's path. */
export async function serveValidator() {
  let engine;
  const server = createServer(async (request, response) => {
    const path = await text(request);
    try {
      const { CompositeEngine, TemplateFile } = await import('@aws/cloudformation-validate');
      engine ??= new CompositeEngine();
      response.end(JSON.stringify(engine.validateTemplate(new TemplateFile(path)).diagnostics));
    } catch (error) {
      response.end(JSON.stringify([{ severity: 'fatal', message: String(error) }]));
    }
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}
