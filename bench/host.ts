import { inTurns, report, timed } from './measure';
import { stageWith } from './stage';

const USERS = 20_000;

/** What the host application's own writes to `user` cost, beside the same table without rolegate's index and triggers. */
export async function host(): Promise<void> {
  const { direct } = await stageWith(1000);
  await direct.query('SET foreign_key_checks = 0');
  await direct.query('CREATE TABLE plain_user LIKE `user`');
  await direct.query('DROP INDEX rolegate_username ON plain_user');
  await direct.query('INSERT INTO plain_user SELECT * FROM `user`');
  const rows = Array.from({ length: USERS }, (_, index) => [`bulk${Math.sin(index)}`, 'x'.repeat(68)]);
  const [[{ last }]] = (await direct.query('SELECT MAX(id) AS last FROM `user`')) as unknown as [[{ last: number }]];
  const statements = {
    INSERT: 'INSERT INTO ?? (username, password) VALUES ?',
    UPDATE: `UPDATE ?? SET locked = 1 WHERE id > ${last}`,
    DELETE: `DELETE FROM ?? WHERE id > ${last}`,
  };
  for (const verb of Object.keys(statements)) {
    const turnOn = (table: string) => async (): Promise<number> => {
      const times: Record<string, number> = {};
      for (const [name, sql] of Object.entries(statements))
        times[name] = await timed(() => direct.query(sql, [table, rows]));
      return times[verb] as number;
    };
    const time = await inTurns({ ours: turnOn('user'), plain: turnOn('plain_user') }, 5);
    report(`The host's ${verb} of ${USERS} users`, 'ms', time.ours, ['the same without rolegate', time.plain]);
  }
}
