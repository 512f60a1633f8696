import { emptyAccount, IN_REGION } from '../support/aws-account';
import { connect, ownServer } from '../support/database';
import { startInstance } from '../support/instance';
import { withOwnServer } from '../support/needs';
import { CLI } from '../support/run';
import { startWarm } from '../support/warm';

const SETUP = 'setup shop-gate --admin ann --yes';
const PASSWORD = "ann's own password";

withOwnServer('from an empty AWS account', () => {
  let server;
  let root;
  let aws;
  beforeAll(async () => {
    [server, root] = await ownServer();
  });
  beforeEach(async () => {
    aws = await emptyAccount(server, root);
  });
  const creations = () => aws.cloudFormation.calls.filter(({ Action }) => Action === 'CreateStack');

  test('setup is killed after each call that changes anything, is never public, and is finished by the next run', async () => {
    const owner = await connect(aws.ownerUrl);
    // With the owner's rights, this instance is served as soon as anything can be.
    const instance = await startInstance(aws.ownerUrl);
    const done = new Set();
    const statuses = new Set();
    let running;
    async function killAfterNewStep({ Action, action = Action, sql = '' }, answer) {
      const result = await answer();
      const step = `${action} ${sql}`;
      if (sql.startsWith('SELECT') || done.has(step)) return result;
      done.add(step);
      await running.kill();
      return result;
    }
    aws.cloudFormation.intercept = killAfterNewStep;
    aws.dataApi.intercept = killAfterNewStep;

    for (let status; status !== 0; ) {
      running = startWarm(CLI, SETUP.split(' '), { env: IN_REGION, input: PASSWORD });
      const ended = await running.ended;
      status = ended.status;
      expect(ended).not.toMatchObject({ status: 2 });
      // The service ends an abandoned transaction after three minutes.
      await aws.dataApi.expireTransactions();
      statuses.add(await instance.status('/unmatched'));
    }
    expect([statuses, done.size > 60, creations().length]).toEqual([new Set([500, 401]), true, 1]);
    expect((await instance.login('ann', PASSWORD)).status).toBe(200);

    async function contents() {
      const tables = (await owner.query('SHOW TABLES')).map((row) => `\`${Object.values(row)[0]}\``);
      return Promise.all(
        [`CHECKSUM TABLE ${tables}`, 'SHOW TRIGGERS', 'SHOW GRANTS FOR rolegate_functions'].map((sql) =>
          owner.query(sql),
        ),
      );
    }
    const before = await contents();
    expect((await aws.rolegate(SETUP, 'another password')).stderr).toMatch('ann exists already');
    expect([await contents(), creations().length]).toEqual([before, 1]);
  }, 600_000);
});
