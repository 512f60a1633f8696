import { join } from 'node:path';
import { demoDatabase } from '../support/database';
import { ROOT } from '../support/machine';
import { fileWith, run } from '../support/run';

let inSmallHeap;
beforeAll(async () => {
  const env = { DATABASE_URL: (await demoDatabase('sqlite')).url, NODE_OPTIONS: '--max-old-space-size=256' };
  const rolegate = `"${process.execPath}" "${join(ROOT, 'dist/cli.js')}"`;
  inSmallHeap = (line) => run('sh', ['-c', line.replace('rolegate', rolegate)], { env });
});

test.each([
  ['plan -', '- is over 64 MB'],
  ['plan /dev/stdin', '/dev/stdin is over 64 MB'],
  ['user add someone', 'Standard input has over 65536 bytes'],
])('%s refuses input that never ends', async (command, message) => {
  expect(await inSmallHeap(`yes | rolegate ${command}`)).toMatchObject({ status: 2, stderr: `rolegate: ${message}\n` });
});

const rolesFile = (count) =>
  fileWith(`rules: []\nroles:\n${Array.from({ length: count }, (_, index) => `  ROLE_${index}: {}\n`).join('')}`);

test.each([300_000, 90_000, 10_001])('a file of %d roles is refused within a heap of 256 MB', async (count) => {
  expect(await inSmallHeap(`rolegate lint --file ${rolesFile(count)}`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/at most.* 10000 roles/),
  });
});

const repeated = (character, count) => `head -c ${count} /dev/zero | tr '\\0' '${character}'`;

test.each([
  [
    'a rules file with one value of 60 MB',
    `printf 'rules:\\n- pattern: "'; ${repeated('a', 6e7)}; echo '"'`,
    'plan -',
    '-, line 2: this value is over 1 MB',
  ],
  [
    'a log with one line of 400 MB',
    `printf '{"event":"decision","path":"'; ${repeated('a', 4e8)}`,
    'traffic -',
    'on one line with no decision',
  ],
  [
    'a log with one line that never ends',
    `yes '"event":"decision"' | tr -d '\\n'`,
    'traffic -',
    'on one line with no decision',
  ],
])('%s is refused within that heap', async (_, input, command, message) => {
  expect(await inSmallHeap(`{ ${input}; } 2>/dev/null | rolegate ${command}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
