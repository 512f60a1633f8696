import { createProgram } from '../../lib/cli/program';
import { commandOn, fileWith, jsonOn } from '../support/run';

/** Two valid values for an option, by the name of its argument. */
const VALUES = {
  '<name=value>': ['MinCapacity=1', 'MaxCapacity=2'],
  '<state>': ['active', 'locked'],
  '<characters>': ['%', ';'],
  '<when>': ['1d', '2d'],
  '<date>': ['2020-01-01', '2021-01-01'],
  '<time>': ['2020-01-01T00:00:00Z', '2021-01-01T00:00:00Z'],
  '<n>': ['1', '2'],
  '<id>': ['1', '2'],
  '<count>': ['1', '2'],
};
const commandsOf = (command) => [command, ...command.commands.flatMap(commandsOf)];

test('for every option that takes a value, a second value either adds up or is an error', () => {
  const seen = { addsUp: new Set(), refused: new Set() };
  for (const [index, { options }] of commandsOf(createProgram()).entries()) {
    for (const option of options.filter((one) => !one.isBoolean() && !one.negate)) {
      const values = VALUES[option.flags.split(' ').at(-1)] ?? ['first', 'second'];
      function parsed(given) {
        const command = commandsOf(createProgram())[index].configureOutput({ writeErr: () => {} });
        command.parseOptions(given.flatMap((value) => [option.long, value]));
        return command.opts()[option.attributeName()];
      }
      const [first, second] = values.map((value) => parsed([value]));
      try {
        const both = parsed(values);
        expect([option.long, both]).toEqual([
          option.long,
          Array.isArray(first) ? [...first, ...second] : { ...first, ...second },
        ]);
        seen.addsUp.add(option.long);
      } catch (error) {
        expect(error.message).toContain(`'${option.flags}' takes one value`);
        seen.refused.add(option.long);
      }
    }
  }
  expect([...seen.addsUp]).toEqual(expect.arrayContaining(['--routes', '--roles', '--traffic', '--allow-encoded']));
  expect([...seen.refused]).toEqual(expect.arrayContaining(['--position', '--stack', '--file', '--state']));
});

test.each([
  ['rule add /a --position 1 --position 2', "'--position <n>' takes one value, but got '1' and '2'"],
  ['setup gate --parameter MinCapacity=1 --parameter MinCapacity=2', 'MinCapacity is already set to 1'],
])('%s is an error', async (command, message) => {
  expect(await commandOn().mayFail(command)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('lint checks the routes of every file, and names the file', async () => {
  const rules = fileWith('rules: [{ pattern: /c, roles: [IS_AUTHENTICATED_FULLY] }]');
  const open = fileWith('functions: { app: { events: [http: GET /a] } }', 'a.yml');
  const uncovered = fileWith('paths: { /b: { get: {} }, /c: { get: {} } }', 'b.yml');
  const { findings } = await jsonOn()([
    'lint',
    '--file',
    rules,
    '--file',
    rules,
    '--routes',
    open,
    '--routes',
    uncovered,
  ]);
  expect(findings).toMatchObject([
    { code: 'no-authorizer', subject: `GET /a in ${open}` },
    { code: 'uncovered-route', subject: `GET /b in ${uncovered}` },
  ]);
});
