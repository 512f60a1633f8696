import { messageOf } from '../base/log';

/** The next step after a failure on AWS, by the failure's own words. The first match counts. */
const ADVICE: [failure: RegExp, advice: string][] = [
  [/Region is missing/i, 'Choose a Region with --region, with AWS_REGION, or in your AWS profile.'],
  [
    /Could not (load|resolve) credentials|security token|token (has|is) expired|SSO session/i,
    'Sign in to AWS: set AWS_PROFILE and run "aws sso login", or set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
  ],
  [
    /self.signed certificate|unable to (get|verify).* certificate/i,
    "If a firewall inspects TLS, set AWS_CA_BUNDLE to the file with your company's certificate.",
  ],
  [/ECONNRESET|ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ETIMEDOUT/, 'If your network needs a proxy, set HTTPS_PROXY.'],
  [
    /maximum number of VPCs|VpcLimitExceeded/i,
    'Each stack has a VPC, and a Region allows five by default. Delete one that is unused, or raise the quota "VPCs per Region" in Service Quotas.',
  ],
  [
    /FreeTierRestriction|free plan/i,
    'An account on the AWS Free plan cannot create an Aurora cluster. Upgrade the plan, or use a small RDS instance: see "With mysql2 in a VPC" in docs/deploying.md.',
  ],
  [
    /not authorized|AccessDenied|UnauthorizedOperation/i,
    'Your AWS identity lacks an IAM permission. docs/deploying.md lists those that setup needs, under "IAM permissions".',
  ],
  [
    /Cannot find version|engine version/i,
    'List the versions with "aws rds describe-db-engine-versions --engine aurora-mysql", and choose one with --parameter EngineVersion=VERSION.',
  ],
];

export function withAdvice(failure: unknown): string {
  const message = messageOf(failure);
  const advice = ADVICE.find(([words]) => words.test(message))?.[1];
  return advice ? `${message}\n${advice}` : message;
}
