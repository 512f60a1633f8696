import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { newFolder } from './cleanup';
import { ROOT } from './machine';
import { startWarm } from './warm';

export async function run(program, args, { env, input = '', cwd = ROOT } = {}) {
  // Node reads these at each start, and only npm leaves loopback.
  const lean = /node$/.test(program) && { NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(program, args, { cwd, env: { ...process.env, ...lean, ...env } });
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status, stdout, stderr };
}

export async function mustRun(program, args, options) {
  const result = await run(program, args, options);
  if (result.status !== 0) throw new Error(`${program} ${args.join(' ')}\n${result.stdout}\n${result.stderr}`);
  return result.stdout;
}

export const CLI = join(ROOT, 'dist/cli.js');

const wordsOf = (args) => (Array.isArray(args) ? args : args.split(' '));

function runCli(url, env, words, input) {
  const options = { env: { DATABASE_URL: url, ...env }, input };
  // A file named - is read from the descriptor, which only a process of its own has.
  return words.includes('-') ? run(process.execPath, [CLI, ...words], options) : startWarm(CLI, words, options).ended;
}

/** To a question, exit status 1 is an answer, such as "denied". To a change, it means that nothing was saved. */
const isQuestion = (words) =>
  /^(check|reach|who|lint|verify|traffic|plan)$/.test(words[0]) || words.includes('--dry-run');

/** A command that fails, fails the test, so that none passes on a set-up that was never saved. `.mayFail` allows it. */
function checked(command, present) {
  const mustSucceed = async (args, input) => {
    const result = await command(wordsOf(args), input);
    if (result.status === 0 || (result.status === 1 && isQuestion(wordsOf(args)))) return present(result);
    throw new Error(
      `rolegate ${wordsOf(args).join(' ')} exited with ${result.status}\n${result.stdout}${result.stderr}`,
    );
  };
  return Object.assign(mustSucceed, { mayFail: async (args, input) => present(await command(wordsOf(args), input)) });
}

/** The built CLI, on one database. Its arguments are a list, or text to split at spaces. */
export const commandOn = (url, env) =>
  checked(
    (words, input) => runCli(url, env, words, input),
    (result) => result,
  );

/** The same with `--json`, giving what it printed. */
export const jsonOn = (url, env) =>
  checked(
    (words, input = 'password') => runCli(url, env, [...words, '--json'], input),
    ({ stdout }) => JSON.parse(stdout),
  );

/** The CLI on a terminal of this width, which gets both outputs. `answer` is typed at the first question. */
export async function onTerminal(url, args, { columns = 80, question = '[y/N] ', answer, env } = {}) {
  const words = [process.execPath, CLI, ...args].map((word) => `'${word}'`);
  const line = `stty cols ${columns} rows 40; ${words.join(' ')}`;
  const options = process.platform === 'linux' ? ['-qec', line, '/dev/null'] : ['-q', '/dev/null', 'sh', '-c', line];
  const child = spawn('script', options, { env: { ...process.env, DATABASE_URL: url, ...env } });
  let screen = '';
  child.stdout.setEncoding('utf8').on('data', (shown) => {
    screen += shown;
    if (shown.includes(question) && !screen.slice(0, -shown.length).includes(question))
      child.stdin.write(`${answer}\n`);
  });
  const [status] = await once(child, 'close');
  const parts = screen.replaceAll('\r\n', '\n').split('\r\x1b[K');
  const isKept = (text) => text.includes('\n');
  return { status, screen: parts.filter(isKept).join(''), progress: parts.filter((text) => text && !isKept(text)) };
}

export function fileWith(content, name = 'rules.yml') {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}
