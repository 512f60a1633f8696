import { type Finding, some } from '../analysis/finding';
import { lintRules, type RouteToCover } from '../analysis/lint';
import { differencesFromSpring } from '../analysis/spring';
import { checkPassword, isSupported, schemeOf } from '../identity/passwords';
import { compilePolicy } from '../rules/policy';
import { readPasswords } from '../store/users';
import type { Context } from './context';
import { currentPolicy } from './policy';

const DEMO_USERS = ['admin', 'user', 'javaboy'];
const DEMO_PASSWORD = '123';

export async function lint(
  context: Context,
  routes: readonly RouteToCover[] = [],
): Promise<{ revision: number; findings: Finding[] }> {
  const stored = await currentPolicy(context);
  const findings = lintRules(compilePolicy(stored, context.settings), routes);
  return { revision: stored.revision, findings: [...findings, ...(await lintPasswords(context))] };
}

/** What someone who brings a database from a Spring application has to know. */
export async function adoptionReport(context: Context): Promise<Finding[]> {
  const policy = compilePolicy(await currentPolicy(context), context.settings);
  return [...differencesFromSpring(policy), ...(await lintPasswords(context))];
}

/** One finding for each kind of fault, naming the users who have it. */
async function lintPasswords({ db }: Context): Promise<Finding[]> {
  const groups = new Map<string, { code: Finding['code']; users: string[] }>();
  const add = (code: Finding['code'], message: string, user: string): void => {
    const group = groups.get(message) ?? { code, users: [] };
    groups.set(message, group);
    group.users.push(user);
  };
  for (const { username, password } of await readPasswords(db)) {
    const scheme = schemeOf(password);
    if (scheme === 'noop')
      add('plain-text-password', 'The password is stored as plain text until the next login.', username);
    if (!isSupported(scheme))
      add(
        'unsupported-password',
        `Cannot sign in (${scheme}). Set a password with: rolegate user password NAME`,
        username,
      );
    if (DEMO_USERS.includes(username) && (await checkPassword(DEMO_PASSWORD, password))) {
      add('demo-password', 'Has the demo password. Change it with: rolegate user password NAME', username);
    }
  }
  return [...groups].map(([message, { code, users }]) => ({ code, subject: some(users, 20), message }));
}
