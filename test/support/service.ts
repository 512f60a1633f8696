import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import { secretArn } from './aws-server';
import { later, newFolder } from './cleanup';
import { dataApiUrl } from './data-api-server';
import { templateAt } from './lambda';
import { ROOT } from './machine';
import { startServer, whenReady } from './offline';
import { run } from './run';
import { startWarm } from './warm';

/** The service's own Serverless, if it has installed one. Other people's plugins keep state, so those get a new process. */
const ownServerless = (cwd) => [join(cwd, 'node_modules/serverless/bin/serverless.js')].find(existsSync);
export const SERVERLESS = join(ROOT, 'node_modules/serverless/scripts/serverless.js');

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Someone else's Serverless service, with this checkout linked in as the package. */
export function serviceWith(service, files = {}) {
  const cwd = newFolder();
  const config = {
    service: 'shop',
    plugins: ['rolegate/serverless', 'serverless-offline'],
    package: { excludeDevDependencies: false, patterns: ['!node_modules/**'] },
    ...service,
    provider: { name: 'aws', runtime: 'nodejs24.x', ...service.provider },
  };
  writeFiles(cwd, {
    'serverless.yml': JSON.stringify(config),
    'app.js': "exports.handler = async () => ({ statusCode: 200, body: 'ran' });",
    ...files,
  });
  mkdirSync(join(cwd, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(cwd, 'node_modules/rolegate'));
  for (const name of ['serverless-offline', 'express', 'serverless-http'])
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  return cwd;
}

export const serverless = (cwd, command, env) =>
  ownServerless(cwd)
    ? run(process.execPath, [ownServerless(cwd), ...command.split(' ')], { cwd, env })
    : startWarm(SERVERLESS, command.split(' '), { cwd, env }).ended;

export const packaged = (cwd, env) => serverless(cwd, 'package --stage prod', env);

export const DEPLOYABLE = { DATABASE_URL: dataApiUrl('d'), JWT_SECRET_ARN: secretArn('key') };

/** Packages a service, which has to succeed. Gives what was printed, and the template. */
export async function templateOf(cwd, env = DEPLOYABLE) {
  const { status, stdout, stderr } = await packaged(cwd, env);
  if (status !== 0) throw new Error(stdout + stderr);
  const path = join(cwd, '.serverless/cloudformation-template-update-stack.json');
  return { ...templateAt(path), path, output: stdout + stderr };
}

/** The plugin's warnings, each by its first line. */
export const warningsOf = ({ output }) => output.split('\n').filter((line) => line.startsWith('Warning: rolegate'));

/** The lines that the plugin has offered for guarding a route. */
export const offeredBy = ({ output }, subject) =>
  parse(output.split(`left open: ${subject}:`)[1].match(/^ +resources:\n( +.*\n)+/m)[0]);

export const app = (...events) => ({ app: { handler: 'app.handler', events } });

export async function served(cwd, env, flags = '', prefix = '', verb = 'offline start') {
  const argsFor = (port) => `${verb} --host 127.0.0.1 --httpPort ${port} --lambdaPort 0 ${flags}`.trim();
  const command = `"${process.execPath}" "${ownServerless(cwd)}" ${argsFor('$PORT')}`;
  const server = await (ownServerless(cwd)
    ? startServer(env, { cwd, command, prefix })
    : whenReady((port) => startWarm(SERVERLESS, argsFor(port).split(' '), { cwd, env }), prefix));
  later(server.stop);
  return server;
}
