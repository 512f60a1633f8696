import { devNull } from 'node:os';
import fc from 'fast-check';
import { SETTING_NAMES } from '../../lib/settings/settings';

for (const name of Object.keys(process.env)) {
  if (SETTING_NAMES.includes(name) || /^(AWS|OIDC|VPC)_/.test(name)) delete process.env[name];
}
Object.assign(process.env, {
  AWS_ACCESS_KEY_ID: 'dummy',
  AWS_SECRET_ACCESS_KEY: 'dummy',
  AWS_EC2_METADATA_DISABLED: 'true',
  // Nothing listens on port 0, so a call to a service that the test has no stand-in for fails on this machine.
  AWS_ENDPOINT_URL: 'http://127.0.0.1:0',
  // A developer's own profile and Region must not count.
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
});

fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 13) });
