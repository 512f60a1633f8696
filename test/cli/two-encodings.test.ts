import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { decodeText, oneEncodingCheck } from '../../lib/base/text';
import { demoDatabase } from '../support/database';
import { slowTest } from '../support/needs';
import { CLI, commandOn, fileWith, run } from '../support/run';
import { app, DEPLOYABLE, packaged, serviceWith } from '../support/service';
import { decisionLine } from '../support/traffic';

const utf8 = (text) => Buffer.from(text);
const utf16 = (text) => Buffer.from(text.replaceAll('\n', '\r\n'), 'utf16le');
const marked = (text) => utf16(`\ufeff${text}`);
const REFUSAL = /line 3: the encoding changes/;

let rolegate;
beforeAll(async () => {
  rolegate = commandOn((await demoDatabase('sqlite')).url);
});

describe.each([
  ["PowerShell's >> after UTF-8", utf8, utf16],
  ['the same with a byte-order mark', utf8, marked],
  ["another shell's >> after PowerShell's >", marked, utf8],
  ['UTF-8 between two parts in UTF-16', marked, (text) => Buffer.concat([utf8(text), utf16('# more\n')])],
  ['UTF-8 after big-endian UTF-16', (text) => marked(text).swap16(), utf8],
])('%s is refused by file and line', (_, first, second) => {
  const mixed = (twoLines, rest) => Buffer.concat([first(twoLines), second(rest)]);
  const env = mixed('# ours\nAPP_NAME=shop\n', 'REJECT_PUBLIC_INVOCATIONS=true\n');
  const log = mixed(`${decisionLine()}\n`.replace(/\n+$/, '\n').repeat(2), `${decisionLine()}\n`);

  test.each([
    [
      'a rules file',
      'plan FILE',
      mixed('rules:\n  - { pattern: /a, roles: [] }\n', '  - { pattern: /b, roles: [] }\n'),
    ],
    ['a routes file', 'lint --routes FILE', mixed('service: a\nfunctions:\n', '  b: { events: [http: GET /b] }\n')],
    ['a log', 'traffic FILE', log],
    ['a gzipped log', 'traffic FILE', gzipSync(log)],
  ])('in %s', async (_, args, bytes) => {
    const file = fileWith(bytes, 'given');
    const { status, stderr } = await rolegate.mayFail(args.replace('FILE', file));
    expect([status, stderr]).toEqual([2, expect.stringMatching(`given, ${REFUSAL.source}`)]);
  });

  slowTest('in .env, by the CLI and by the plugin', async () => {
    expect((await run(process.execPath, [CLI, 'lint'], { cwd: dirname(fileWith(env, '.env')) })).stderr).toMatch(
      REFUSAL,
    );
    for (const useDotenv of [false, true]) {
      const cwd = serviceWith({ ...(useDotenv && { useDotenv }), functions: app({ http: 'GET /a' }) }, { '.env': env });
      expect(await packaged(cwd, DEPLOYABLE)).toMatchObject({ status: 1, stdout: expect.stringMatching(REFUSAL) });
    }
  });

  test('wherever a stream is cut into pieces', () => {
    const check = oneEncodingCheck(log[0] === 0xff ? 'utf-16le' : log[0] === 0xfe ? 'utf-16be' : 'utf-8', 'log');
    expect(() => {
      for (const byte of log) check(Buffer.from([byte]));
    }).toThrow(REFUSAL);
  });
});

test.each([
  ['after a comment that is not ASCII', 'A=1\n', '# für prod\n'],
  ['after a last line with no line end', 'A=1', ''],
  ['on a new line, after a last line with no line end', 'A=1', '\n'],
])('a UTF-8 setting that is appended to UTF-16 %s is refused', (_, first, between) => {
  for (const start of [marked(first), marked(first).swap16()]) {
    const bytes = Buffer.concat([start, utf8(`${between}ADMIN_ROLE=X\n`)]);
    expect(() => decodeText(bytes, '.env', { lenient: true })).toThrow(/^\.env, line \d: the encoding changes/);
  }
});

test('text in one encoding is not taken for two, though its bytes may look like ASCII or a line end', () => {
  const text = '# 上传文件和下载文件\n# ══════════\n  - ありがとうございます\n';
  expect([marked(text), marked(text).swap16()].map((bytes) => decodeText(bytes, 'a'))).toEqual([text, text]);
});
