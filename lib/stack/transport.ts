// The way from a company's laptop to AWS: through its proxy, with its own certificate authority.

import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { checkServerIdentity, connect, type PeerCertificate } from 'node:tls';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import type { AwsConnection } from '../settings/aws';

const CONNECT_MS = 30_000;

function httpsAgent(ca: string | undefined): HttpAgent {
  const given = process.env.https_proxy || process.env.HTTPS_PROXY;
  if (!given) return new HttpsAgent({ keepAlive: true, ca });
  const proxy = given.includes('://') ? given : `http://${given}`;
  // The value is not quoted, since it may hold a password.
  if (!/^https?:/i.test(proxy) || !URL.canParse(proxy))
    throw new Error('HTTPS_PROXY has to be a URL such as http://proxy.example.com:3128');
  const agent = new HttpsProxyAgent(proxy, { keepAlive: true, ca });
  const tunnel = agent.connect.bind(agent);
  agent.connect = async (request, options) => {
    // The library would check the certificate against `localhost` if the host is an IP address.
    const identity = (_: string, peer: PeerCertificate): Error | undefined =>
      checkServerIdentity(String(options.host), peer);
    const trusting = { ...options, ca, checkServerIdentity: identity };
    // NO_PROXY may name this host.
    return getProxyForUrl(`https://${options.host}:${options.port}`)
      ? tunnel(request, trusting)
      : connect({ ...trusting, path: undefined });
  };
  return agent;
}

/** A proxy or a captive portal answers with a page of its own, which the SDK would call a parse error. */
class Handler extends NodeHttpHandler {
  override async handle(...args: Parameters<NodeHttpHandler['handle']>): ReturnType<NodeHttpHandler['handle']> {
    const { response } = await super.handle(...args);
    const { statusCode, headers } = response;
    const body = await buffer(response.body);
    const isPage =
      /^\s*<(!doctype )?html/i.test(body.toString('utf8', 0, 100)) || /html/.test(headers['content-type'] ?? '');
    const isForeign = statusCode >= 300 && !headers['x-amzn-errortype'] && !/^\s*[{<]/.test(body.toString());
    if (!isPage && !isForeign) return { response: Object.assign(response, { body: Readable.from([body]) }) };
    const message = `The answer from ${args[0].hostname} has the HTTP status ${statusCode}, and is not in AWS's format. It may be from a proxy or a firewall: check HTTPS_PROXY.`;
    throw Object.assign(new Error(message), {
      $metadata: { httpStatusCode: statusCode },
      $fault: statusCode < 500 ? 'client' : 'server',
    });
  }
}

export function transport(ca: string | undefined): Omit<AwsConnection, 'credentials'> {
  const agents = { httpAgent: new HttpAgent({ keepAlive: true }), httpsAgent: httpsAgent(ca) };
  return { agents, requestHandler: new Handler({ ...agents, connectionTimeout: CONNECT_MS } as object) };
}
