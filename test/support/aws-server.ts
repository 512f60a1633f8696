import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { later } from './cleanup';

export const awsError = (type, message, status = 400) => Object.assign(new Error(message), { type, status });

/** Serves one AWS service's JSON protocol on loopback, and points the SDK at it. */
export async function serveAws(service, answer) {
  const server = createServer(async (request, response) => {
    try {
      if (!request.headers.authorization?.startsWith('AWS4-HMAC-SHA256')) throw awsError('Forbidden', 'Unsigned', 403);
      const result = await answer(request, await json(request));
      response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(result));
    } catch ({ type = 'InternalServerErrorException', status = 500, message }) {
      response.writeHead(status, { 'x-amzn-ErrorType': type }).end(JSON.stringify({ message }));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.env[`AWS_ENDPOINT_URL_${service}`] = `http://127.0.0.1:${server.address().port}`;
  later(() => server.close().closeAllConnections());
  return server;
}

export const secretArn = (name) => `arn:aws:secretsmanager:us-east-1:123456789012:secret:${name}-AbCdEf`;

/** `secrets` maps a name to its text, and may be changed afterwards. */
export function serveSecrets(secrets) {
  return serveAws('SECRETS_MANAGER', (_, { SecretId }) => {
    const name = Object.keys(secrets).find((known) => secretArn(known) === SecretId);
    if (!name) throw awsError('ResourceNotFoundException', "Secrets Manager can't find the specified secret.");
    return { ARN: SecretId, SecretString: secrets[name] };
  });
}
