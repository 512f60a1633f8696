import { secretArn, serveSecrets } from './aws-server';
import { serveCloudFormation } from './cloudformation-server';
import { serveDataApi } from './data-api-server';
import { commandOn, jsonOn } from './run';

export const DATABASE_PASSWORD = 'GeneratedPassword0123456789abcde';
export const SIGNING_KEY = 'GeneratedSigningKey'.repeat(4);
export const IN_REGION = { AWS_REGION: 'us-east-1' };

/** An AWS account with no stack, on a MySQL server of the test's own. Each secret signs in as its own MySQL user. */
export async function emptyAccount(server, root) {
  await root.query(
    'DROP DATABASE IF EXISTS rolegate; CREATE DATABASE rolegate; DROP USER IF EXISTS rolegate_functions',
  );
  const ownerUrl = `${server.url}/rolegate`;
  const functionsUrl = ownerUrl.replace('root@', `rolegate_functions:${DATABASE_PASSWORD}@`);
  await serveSecrets({
    key: SIGNING_KEY,
    database: JSON.stringify({ username: 'rolegate_functions', password: DATABASE_PASSWORD }),
  });
  return {
    ownerUrl,
    dataApi: await serveDataApi(ownerUrl, (secret) => (secret === secretArn('rds!cluster') ? ownerUrl : functionsUrl)),
    cloudFormation: await serveCloudFormation(),
    rolegate: commandOn(undefined, IN_REGION),
    json: jsonOn(undefined, IN_REGION),
  };
}
