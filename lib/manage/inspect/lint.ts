import type { Finding } from '../../analysis/lint/finding';
import { lintEmptiness, lintRules, type RouteToCover } from '../../analysis/lint/lint';
import { notesOnPatterns } from '../../analysis/lint/own-routes';
import { differencesFromSpring } from '../../analysis/lint/spring';
import { notesOnGuarantees } from '../../analysis/preview/guarantee-notes';
import { some } from '../../base/text';
import { checkPassword, isSupported, isWeak, schemeOf } from '../../identity/passwords';
import { compilePolicy, type Policy } from '../../rules/policy';
import { describeReusedId, findReusedIds } from '../../store/accounts/id-reuse-records';
import { readPasswords } from '../../store/accounts/users';
import { triggerFault } from '../../store/schema/triggers';
import { orphanFaults, schemaFaults } from '../../store/schema/validate-schema';
import type { Operator } from '../operator';
import { currentPolicy } from '../policy/plan-and-save';
import { lintTenantGrants } from '../tenant-grants';

const DEMO_USERS = ['admin', 'user', 'javaboy'];
const DEMO_PASSWORD = '123';

function badSetting(subject: string): Finding {
  return {
    code: 'bad-setting',
    subject,
    message: subject.startsWith('tenantPaths = ')
      ? 'This row of rolegate_tenant_path is malformed, or conflicts with another, so no grant counts under it. Fix or delete the row.'
      : 'This row of rolegate_setting cannot be read, so the strictest choice applies. Fix or delete the row.',
  };
}

export const notesOn = (policy: Policy): string[] => [
  ...notesOnPatterns([...policy.source, ...policy.guarantees], policy.adminRole),
  ...notesOnGuarantees(policy, policy.guarantees),
];

export async function lint(
  operator: Operator,
  routesFor: (policy: Policy) => readonly RouteToCover[] = () => [],
): Promise<{ revision: number; findings: Finding[]; notes: string[] }> {
  const stored = await currentPolicy(operator);
  const policy = compilePolicy(stored, operator.settings);
  const findings = lintRules(policy, routesFor(policy));
  return {
    revision: stored.revision,
    findings: [
      ...stored.badSettings.map(badSetting),
      ...findings,
      ...(await lintTenantGrants(operator, stored.settings)),
      ...(await lintDatabase(operator)),
    ],
    notes: notesOn(policy),
  };
}

/** What someone who brings a database from a Spring application has to know. */
export async function adoptionReport(operator: Operator): Promise<Finding[]> {
  const policy = compilePolicy(await currentPolicy(operator), operator.settings);
  return [...lintEmptiness(policy), ...differencesFromSpring(policy), ...(await lintDatabase(operator))];
}

const TRIGGER_FINDINGS = {
  missing: [
    'missing-triggers',
    "Triggers are missing, or are on another table. An edit in plain SQL then takes up to 30 s to count, and a renamed user's API keys stop working.",
  ],
  broken: [
    'broken-triggers',
    "The MySQL account that is the DEFINER of these triggers may have been dropped. Without that account, every write to the rules and users fails, your application's too.",
  ],
  unknown: [
    'unproved',
    'The triggers could not be checked, because this database user can neither list nor fire them.',
  ],
} as const;

async function lintDatabase(operator: Operator): Promise<Finding[]> {
  const { db } = operator;
  const findings: Finding[] = [];
  const triggers = await triggerFault(db);
  if (triggers) {
    const [code, message] = TRIGGER_FINDINGS[triggers.state];
    findings.push({
      code,
      subject: some(triggers.names, 3),
      message: `${message} As the database's owner, run: npx rolegate migrate`,
    });
  }
  for (const { subject, message } of [...(await schemaFaults(db)), ...(await orphanFaults(db))]) {
    findings.push({ code: 'schema', subject, message });
  }
  for (const { username, noted } of await findReusedIds(db))
    findings.push({ code: 'unknown-owner', subject: username, message: describeReusedId(username, noted) });
  return [...findings, ...(await lintPasswords(operator))];
}

/** One finding for each kind of fault, naming the users who have it. */
async function lintPasswords({ db }: Operator): Promise<Finding[]> {
  const groups = new Map<string, { code: Finding['code']; users: string[] }>();
  const add = (code: Finding['code'], message: string, user: string): void => {
    const group = groups.get(message) ?? { code, users: [] };
    groups.set(message, group);
    group.users.push(user);
  };
  for await (const { username, password } of readPasswords(db)) {
    const scheme = schemeOf(password);
    if (scheme === 'noop')
      add('plain-text-password', 'The password is stored as plain text until the next login.', username);
    if (!isSupported(scheme) && scheme !== 'none')
      add(
        'unsupported-password',
        `Cannot sign in (${scheme})${isWeak(scheme) ? ', because that scheme is too weak' : ''}. Set a password with: rolegate user password NAME`,
        username,
      );
    if (DEMO_USERS.includes(username) && (await checkPassword(DEMO_PASSWORD, password))) {
      add('demo-password', 'Has the demo password. Change it with: rolegate user password NAME', username);
    }
  }
  return [...groups].map(([message, { code, users }]) => ({
    code,
    subject: some(users, 20),
    message: code === 'unsupported-password' ? `${message} (${users.length} user(s))` : message,
  }));
}
