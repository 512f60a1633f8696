// The CLI on a company's laptop. Each command calls CloudFormation, STS, Secrets Manager and the Data API.

import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { emptyAccount, IN_REGION } from '../support/aws-account';
import { loopbackCertificate } from '../support/certificate';
import { later, newFolder } from '../support/cleanup';
import { ownServer } from '../support/database';
import { withOwnServer } from '../support/needs';
import { CLI, fileWith, onTerminal } from '../support/run';
import { startWarm } from '../support/warm';

const SERVICES = ['CLOUDFORMATION', 'STS', 'SECRETS_MANAGER', 'RDS_DATA'];
const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };
/** A developer's own proxy must not count. */
const NO_PROXY = Object.fromEntries(
  Object.keys(process.env).flatMap((name) => (/_proxy$/i.test(name) ? [[name, undefined]] : [])),
);
const KEYS = (name) => `aws_access_key_id = ${name}\naws_secret_access_key = x\n`;

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(() => server.close().closeAllConnections());
  return server.address().port;
}

withOwnServer("on a company's laptop", () => {
  let certificate;
  let endpoints;
  /** Who signed each call, as `SERVICE KEY`. */
  const signed = new Set();
  beforeAll(async () => {
    await (await emptyAccount(...(await ownServer()))).rolegate('setup shop-gate --yes');
    certificate = await loopbackCertificate();
    const tls = { key: readFileSync(certificate.key), cert: readFileSync(certificate.cert) };
    endpoints = {};
    for (const service of SERVICES) {
      const name = `AWS_ENDPOINT_URL_${service}`;
      const front = createTlsServer(tls, (incoming, response) => {
        const { method, headers, url } = incoming;
        signed.add(`${service} ${/Credential=(\w+)/.exec(headers.authorization)[1]}`);
        const relay = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
        incoming.pipe(request(process.env[name] + url, { method, headers }, relay));
      });
      endpoints[name] = `https://127.0.0.1:${await listening(front)}`;
    }
  });
  beforeEach(() => signed.clear());

  const setup = (env, { more = [], cwd } = {}) =>
    startWarm(CLI, ['setup', 'shop-gate', ...more], {
      cwd,
      env: { ...NO_PROXY, ...IN_REGION, ...endpoints, AWS_CA_BUNDLE: certificate.cert, ...env },
    }).ended;
  const allSignedBy = (key) => new Set(SERVICES.map((service) => `${service} ${key}`));
  const withConfig = (text) => ({ AWS_CONFIG_FILE: fileWith(text, 'config') });

  test("a company's CA counts for every client, from AWS_CA_BUNDLE or the profile, and an unknown one is refused", async () => {
    expect((await setup({ AWS_CA_BUNDLE: undefined })).stderr).toMatch(/self.signed certificate\n.*AWS_CA_BUNDLE/);
    expect([(await setup({})).status, signed]).toEqual([0, allSignedBy('dummy')]);
    expect(
      (await setup({ AWS_CA_BUNDLE: undefined, ...withConfig(`[default]\nca_bundle = ${certificate.cert}`) })).status,
    ).toBe(0);
  });

  test('every client goes through HTTPS_PROXY, unless NO_PROXY names the host', async () => {
    const tunnels = new Set();
    const proxy = createServer().on('connect', ({ url }, client) => {
      tunnels.add(`https://${url}`);
      const inner = connect(Number(url.split(':')[1]), '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
      for (const [from, to] of [
        [inner, client],
        [client, inner],
      ])
        from.on('error', () => to.destroy()).pipe(to);
    });
    const HTTPS_PROXY = `127.0.0.1:${await listening(proxy)}`;
    expect([(await setup({ HTTPS_PROXY, NO_PROXY: '127.0.0.1' })).status, tunnels.size]).toEqual([0, 0]);
    expect([(await setup({ HTTPS_PROXY })).status, tunnels]).toEqual([0, new Set(Object.values(endpoints))]);
    expect((await setup({ HTTPS_PROXY, AWS_CA_BUNDLE: undefined })).stderr).toMatch('self-signed');
  });

  test.each(SERVICES.slice(0, 3))('an error page in HTML from %s is reported by its status', async (service) => {
    const port = await listening(
      createServer((_, response) => response.writeHead(403).end('<!DOCTYPE html><p>Blocked<br>')),
    );
    const { stderr } = await setup({ [`AWS_ENDPOINT_URL_${service}`]: `http://127.0.0.1:${port}` });
    expect(stderr).toMatch(/HTTP status 403.*proxy/);
  });

  test('the keys win over a profile, with a note, unless --profile names it or the keys are only in .env', async () => {
    const config = withConfig(`[profile other]\n${KEYS('OTHER')}`);
    const withDotenv = (text) => {
      const cwd = newFolder();
      writeFileSync(join(cwd, '.env'), text);
      return { cwd };
    };
    for (const [key, env, options] of [
      ['dummy', { AWS_PROFILE: 'other' }],
      ['dummy', {}, withDotenv('AWS_PROFILE=other')],
      ['OTHER', {}, { more: ['--profile', 'other'] }],
      ['OTHER', { ...NO_KEYS, AWS_DEFAULT_PROFILE: 'other' }],
      ['OTHER', { ...NO_KEYS, AWS_PROFILE: 'other' }, withDotenv('AWS_ACCESS_KEY_ID=FILE\nAWS_SECRET_ACCESS_KEY=x')],
    ]) {
      signed.clear();
      const { stderr } = await setup({ ...config, ...env }, options);
      expect([signed, stderr.includes('pass --profile other')]).toEqual([allSignedBy(key), key === 'dummy']);
    }
    expect((await setup(config, { more: ['--profile', 'othre'] })).stderr).toMatch(
      'no AWS profile "othre". The profiles are: other.',
    );
  });

  test('the Region comes from --region, the environment or the profile, in that order', async () => {
    const env = {
      ...withConfig(`[profile other]\nregion = eu-west-3\n${KEYS('OTHER')}`),
      AWS_DEFAULT_PROFILE: 'other',
    };
    expect((await setup(env, { more: ['--region', 'eu-west-1'] })).stderr).toMatch('Region eu-west-1');
    expect((await setup({ ...env, AWS_REGION: undefined })).stderr).toMatch('Region eu-west-3');
  });

  test('a slow credential_process is run once', async () => {
    const runs = fileWith('', 'runs');
    const script = fileWith(
      `printf x >> ${runs}; sleep 3.5; echo '{"Version":1,"AccessKeyId":"VAULT","SecretAccessKey":"x"}'`,
      'vault.sh',
    );
    const { status } = await setup({ ...NO_KEYS, ...withConfig(`[default]\ncredential_process = sh ${script}`) });
    expect([status, signed, readFileSync(runs, 'utf8')]).toEqual([0, allSignedBy('VAULT'), 'x']);
  });

  test('a profile with MFA asks for the code on a terminal, and otherwise gives the next step', async () => {
    const config = withConfig(
      `[profile me]\n${KEYS('ME')}[default]\nsource_profile = me\nrole_arn = arn:aws:iam::123456789012:role/ops\nmfa_serial = phone`,
    );
    expect((await setup({ ...NO_KEYS, ...config })).stderr).toMatch(/MFA code for phone.*export-credentials/);

    const codes = [];
    const sts = createServer(async (incoming, response) => {
      codes.push(new URLSearchParams(await text(incoming)).get('TokenCode'));
      const role =
        '<AccessKeyId>ROLE</AccessKeyId><SecretAccessKey>x</SecretAccessKey><Expiration>2099-01-01T00:00:00Z</Expiration>';
      response.end(
        `<AssumeRoleResponse><AssumeRoleResult><Credentials>${role}</Credentials></AssumeRoleResult></AssumeRoleResponse>`,
      );
    });
    const env = {
      ...NO_PROXY,
      ...NO_KEYS,
      ...config,
      ...IN_REGION,
      ...endpoints,
      AWS_CA_BUNDLE: certificate.cert,
      AWS_ENDPOINT_URL_STS: `http://127.0.0.1:${await listening(sts)}`,
    };
    await onTerminal(undefined, ['rule', 'list', '--stack', 'shop-gate'], {
      env,
      question: 'MFA code',
      answer: '123456',
    });
    expect([codes, signed]).toEqual([['123456'], new Set(['CLOUDFORMATION ROLE', 'RDS_DATA ROLE'])]);
  });
});
