import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { decisionFinder } from '../../lib/traffic/find-decisions';
import { readLog } from '../../lib/traffic/read-log';
import { Tally } from '../../lib/traffic/tally';
import { newFolder } from '../support/cleanup';
import { runs } from '../support/needs';
import { fileWith } from '../support/run';
import { decisionLine } from '../support/traffic';

const TIME = '2026-03-01T10:00:00.000Z';
const STREAM = '2026/03/01/[$LATEST]0f1e2d3c';
const each = (format) => (messages) => messages.map((message) => `${format(message.trimEnd())}\n`).join('');
const parsed = (message) => {
  try {
    return JSON.parse(message);
  } catch {
    return message;
  }
};
/** As the AWS CLI prints it. */
const printed = (value) =>
  `${JSON.stringify(value, null, 4).replace(/[^\0-~]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`;
const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const inLambdaJson = (message) => `${JSON.stringify({ timestamp: TIME, level: 'INFO', requestId: 'r', message })}\n`;

const events = (messages, more) =>
  printed({ events: messages.map((message) => ({ logStreamName: STREAM, timestamp: 1, message })), ...more });
const results = (messages, more) =>
  printed({
    results: messages.map((value) => [
      { field: '@timestamp', value: '2026-03-01 10:00:00.000' },
      { field: '@message', value },
    ]),
    status: 'Complete',
    ...more,
  });
const csv = (messages) =>
  `@timestamp,@message\n${messages.map((one) => `2026-03-01 10:00:00.000,${quoted(one)}`).join('\n')}`;
const insightsJson = (messages) => printed(messages.map((one) => ({ '@timestamp': TIME, '@message': parsed(one) })));

/** The other formats of `aws logs get-query-results`. */
const OUTPUTS = {
  text: (messages, status) =>
    `CWLI\t${status}\n${messages.map((one) => `RESULTS\t@message\t${one}\n`).join('')}STATISTICS\t5.0\n`,
  yaml: (messages, status, matched) =>
    `results:\n${messages.map((one) => `- - field: '@message'\n    value: '${one}\n      '\n`).join('')}statistics:\n  recordsMatched: ${matched}.0\nstatus: ${status}\n`,
  'yaml-stream': (...given) => `- ${OUTPUTS.yaml(...given).replace(/\n(?=.)/g, '\n  ')}`,
  table: (messages, status, matched) =>
    `|  status    |  ${status}   |\n${messages.map((one) => `||  @message  |  ${one}   ||\n`).join('')}||  recordsMatched  |  ${matched}.0  ||\n`,
};

const CARRIERS = {
  'bare lines': each((message) => message),
  'console.log': each((message) => `${TIME}\tr\tINFO\t${message}`),
  'logs tail': each((message) => `2026-03-01T10:00:00.000000+00:00 ${STREAM} ${message}`),
  'logs tail, short': each((message) => `2026-03-01T10:00:00 ${message}`),
  'logs tail, json': each((message) => {
    const value = parsed(message);
    return `\x1b[33m${TIME}\x1b[0m ${STREAM} ${value === message ? message : `\n${printed(value)}`}`;
  }),
  'filter-log-events': events,
  "filter-log-events, in Lambda's JSON": (messages) => events(messages.map(inLambdaJson)),
  'get-query-results': results,
  'Insights as CSV': csv,
  "Insights as CSV, in Lambda's JSON": (messages) => csv(messages.map(inLambdaJson)),
  'Insights as JSON': insightsJson,
  'an S3 export': each((message) => `${TIME} ${message}\n`),
  Firehose: (messages) =>
    JSON.stringify({ messageType: 'CONTROL_MESSAGE', logEvents: [{ id: '', message: 'A check' }] }) +
    messages
      .map((message) => JSON.stringify({ messageType: 'DATA_MESSAGE', logEvents: [{ id: '1', message }] }))
      .join(''),
};

const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
const SAVED = {
  'as UTF-8': (text) => text,
  gzipped: (text) => gzipSync(text),
  'gzipped in two parts, and again': (text) =>
    gzipSync(Buffer.concat([gzipSync(Buffer.from(text).subarray(0, 99)), gzipSync(Buffer.from(text).subarray(99))])),
  'by PowerShell 5': utf16,
  'big-endian': (text) => utf16(text).swap16(),
  'with a byte-order mark': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
};

const NOISE = [
  'START RequestId: r Version: $LATEST\n',
  `${TIME}\tr\tERROR\tInvoke Error \t{"errorType":"Error","errorMessage":"Unauthorized","stack":["at {"]}\n`,
  '{"event":"login","outcome":"signed-in","user":"user"}\n',
  '{"service":"another","outcome":"allow"}\n',
  'a stray " and a stray {\n',
  'REPORT RequestId: r\tDuration: 2 ms\t\n',
];
const FORGED = `/${decisionLine({ path: '/forged' })}`;
const PATHS = ['/a', '/研发/é', '/"}{\\', '/a\\"",""\\\\', '/\ufffd\n\u2028', FORGED];

async function read(...names) {
  const paths = [];
  const coverage = await readLog({ names }, ({ path }) => paths.push(path) > 0);
  return { paths, ...coverage };
}

describe.each(Object.entries(CARRIERS))('%s', (_, carry) => {
  const messages = PATHS.flatMap((path, index) => [NOISE[index], decisionLine({ path })]);

  test.each(Object.entries(SAVED))('is read %s', async (_, save) => {
    expect(await read(fileWith(save(carry(messages)), 'log'))).toMatchObject({
      paths: PATHS,
      from: TIME,
      skipped: 0,
      cutShort: [],
    });
  });

  test('counts a line that has lost either end once, and loses no other', async () => {
    const line = decisionLine({ path: FORGED });
    const cuts = [line.slice(0, 40), line.slice(0, line.indexOf('"route"')), line.slice(0, -10)];
    for (const cut of [...cuts, line.slice(line.lastIndexOf('"route"'))]) {
      const log = fileWith(carry([decisionLine({ path: '/a' }), `${cut}\n`, decisionLine({ path: '/b' })]), 'log');
      expect([cut, await read(log)]).toMatchObject([cut, { paths: ['/a', '/b'], skippedBecause: { unreadable: 1 } }]);
    }
  });
});

test('any path comes through any carrier, wherever the text is split', () => {
  const path = fc.string({ unit: fc.constantFrom('"', '\\', '{', '}', ',', '\n', 'é', 'a', FORGED), maxLength: 8 });
  const property = fc.property(
    fc.constantFrom(...Object.values(CARRIERS)),
    fc.array(path, { minLength: 1 }),
    fc.integer({ min: 1000, max: 300_000 }),
    fc.integer({ min: 0, max: 200_000 }),
    (carry, some, size, gap) => {
      const paths = Array(Math.ceil(1000 / some.length))
        .fill(some)
        .flat();
      const messages = paths.map((one) => decisionLine({ path: one }));
      const text = carry(messages.toSpliced(500, 0, 'x'.repeat(gap)));
      const found = [];
      const finder = decisionFinder((line) => found.push(line?.path));
      for (let at = 0; at < text.length; at += size) finder.write(text.slice(at, at + size));
      finder.end();
      expect(found).toEqual(paths);
    },
  );
  fc.assert(property, { numRuns: runs(30) });
});

test('a folder is read at any depth, and each file once', async () => {
  const folder = newFolder();
  mkdirSync(join(folder, 'task/stream'), { recursive: true });
  const file = join(folder, 'task/stream/000000.gz');
  writeFileSync(file, gzipSync(decisionLine({}, '2026-03-09T00:00:00Z') + decisionLine({}, '2026-03-02T00:00:00Z')));
  writeFileSync(join(folder, 'aws-logs-write-test'), 'Permission check');
  writeFileSync(join(folder, '.DS_Store'), Buffer.alloc(8));
  expect(await read(folder, file)).toMatchObject({
    requests: 2,
    from: '2026-03-02T00:00:00.000Z',
    to: '2026-03-09T00:00:00.000Z',
    filesWithoutDecision: [join(folder, 'aws-logs-write-test')],
    cutShort: [],
  });
  await expect(read(join(folder, 'missing'))).rejects.toThrow(/Cannot read the log: ENOENT.*missing/);
});

test('what cannot be replayed is counted by its cause', async () => {
  const log = Buffer.concat([
    Buffer.from(decisionLine() + decisionLine({ roles: undefined }) + decisionLine({ roles: 'ROLE_USER' })),
    Buffer.from(decisionLine({ outcome: 'error', path: undefined })),
    Buffer.from(decisionLine({ roles: ['RÔLE'] }), 'latin1'),
  ]);
  expect(await read(fileWith(log, 'log'))).toMatchObject({
    requests: 1,
    skipped: 4,
    skippedBecause: { 'no-roles': 1, unreadable: 2, error: 1 },
  });
});

const lines = (count) => Array.from({ length: count }, (_, index) => decisionLine({ path: `/${index}` }));
const mixed = () => lines(10_000).map((line, index) => (index % 4 ? NOISE[0] : line));
const upToLast = (mark, text) => text.slice(0, text.lastIndexOf(mark) + mark.length);
test.each([
  ['a nextToken', () => events(lines(50), { NextToken: 'more' })],
  ['status is Running', () => results(lines(50), { status: 'Running' })],
  ['50 of the 70 rows', () => results(lines(50), { statistics: { recordsMatched: 70 } })],
  ['exactly 10000 rows', () => csv(mixed())],
  ['exactly 10000 rows', () => insightsJson(mixed())],
  ['could not be unzipped', () => gzipSync(lines(5000).join('')).subarray(0, -200)],
  ['ends in the middle', () => upToLast('        }', events(lines(50)))],
  ['ends in the middle', () => `${lines(50).join('')}{"event":"deci`],
])('a result that is not whole says so: %s', async (sign, content) => {
  const { requests, cutShort } = await read(fileWith(content(), 'log'));
  expect([requests >= 50, cutShort]).toEqual([true, [expect.stringContaining(sign)]]);
});

test.each(Object.entries(OUTPUTS))(
  'a query with --output %s is whole only if it has finished',
  async (format, print) => {
    const signsOf = async (...given) => (await read(fileWith(print(...given), 'log'))).cutShort;
    const hostile = [
      ...lines(49),
      decisionLine({ path: '/\nstatus: Running\n|  status  |  Running\n"status": "Running"' }),
    ];
    expect(await signsOf(hostile, 'Complete', 50)).toEqual([]);
    expect(await signsOf(lines(50), 'Running', 50)).toEqual([expect.stringContaining('status is Running')]);
    expect(await signsOf(lines(1000), 'Complete', 1200)).toEqual([
      expect.stringContaining(format === 'text' ? 'exactly 1000 rows' : '1000 of the 1200 rows'),
    ]);
  },
);

test.each([
  '',
  '192.0.2.1 - - [01/Mar/2026:10:00:00 +0000] "GET /{proxy+} HTTP/1.1" 200 5 r\n',
  '{"requestId":"r","httpMethod":"GET","resourcePath":"/{proxy+}","status":"200"}\n',
])('a log with no decision is an error that says what to fetch: %s', async (content) => {
  await expect(read(fileWith(content, 'log'))).rejects.toThrow(/no decision.*access log.*aws logs tail/);
});

test('a tally stays small among endless rare keys, and still finds a frequent one that comes late', () => {
  const tally = new Tally(100);
  for (let index = 0; index < 20_000; index++) {
    const key = index > 10_000 && index % 10 === 0 ? 'frequent' : String(index);
    tally.add(key, () => ({ key }));
  }
  expect(tally.list().length).toBeLessThanOrEqual(100);
  expect(tally.list()[0]).toEqual({ key: 'frequent', requests: 999 });
});
