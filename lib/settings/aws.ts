// How rolegate reaches AWS. In Lambda, the keys in the environment are all that it takes.

import type { Agent as HttpAgent } from 'node:http';
import type { NodeHttpHandler } from '@smithy/node-http-handler';

export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
}

/** The options for one client of the SDK, and the agents behind its handler. */
export interface AwsConnection {
  credentials(): Promise<AwsCredentials>;
  requestHandler: NodeHttpHandler;
  agents: Record<'httpAgent' | 'httpsAgent', HttpAgent>;
}

/** The CLI sets `connect`, so that all its clients share one identity, and go through a company's proxy. */
export const aws: { connect?: () => Promise<AwsConnection> } = {};

export function keysInEnvironment(): AwsCredentials | undefined {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_SESSION_TOKEN } = process.env;
  return accessKeyId && secretAccessKey
    ? { accessKeyId, secretAccessKey, sessionToken: AWS_SESSION_TOKEN || undefined }
    : undefined;
}
