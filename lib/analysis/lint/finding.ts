import type { Id } from '../../base/id';
import type { Example } from '../engine/examples';

export const FINDING_CODES = [
  'no-rules',
  'missing-triggers',
  'broken-triggers',
  'schema',
  'unknown-owner',
  'broken-rule',
  'mended-pattern',
  'doubtful-pattern',
  'garbled-pattern',
  'deeper-paths-public',
  'bad-setting',
  'guarantee-broken',
  'open-administration',
  'open-across-tenants',
  'no-tenant-paths',
  'unknown-provider',
  'unknown-role',
  'reserved-name',
  'no-roles',
  'never-decides',
  'covered-ignoring-case',
  'methods-left-public',
  'plain-text-password',
  'demo-password',
  'unsupported-password',
  'uncovered-route',
  'no-authorizer',
  'authorizer-misconfigured',
  'preflight-refused',
  'differs-from-spring',
  'unproved',
  'work-limit',
] as const;

export interface Finding {
  code: (typeof FINDING_CODES)[number];
  /** What it is about: a rule's methods and pattern, a route, or users. */
  subject: string;
  message: string;
  ruleId?: Id;
  /** For `never-decides`: the ids of the rules that decide instead. It has to go before the first. */
  coveredBy?: Id[];
  example?: Example;
}
