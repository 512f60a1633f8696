import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { templateFor } from '../../lib/stack/template';
import { files } from '../../package.json';
import { templateFaults } from '../support/lambda';
import { ROOT } from '../support/machine';
import { fileWith } from '../support/run';

const PATH = join(ROOT, 'aws/database.yml');
const { Parameters, Resources, Outputs } = parse(readFileSync(PATH, 'utf8'));

test('the template passes the validator, and ships in the package', async () => {
  expect([await templateFaults(PATH), files]).toEqual([[], expect.arrayContaining(['aws'])]);
});

test.each([
  { SnapshotIdentifier: 'monday' },
  { SnapshotIdentifier: 'monday', EngineVersion: '8.0.mysql_aurora.3.10.3' },
  { SourceDBClusterIdentifier: 'old', RestoreToTime: '2026-01-01T00:00:00Z' },
  { SourceDBClusterIdentifier: 'old', UseLatestRestorableTime: 'true' },
])('so does the template of a stack that is restored with %j', async (parameters) => {
  const { body } = templateFor(parameters);
  expect(await templateFaults(fileWith(body, 'template.yml'))).toEqual([]);
  const { Properties } = parse(body).Resources.Cluster;
  expect(
    Object.keys(Properties).filter((name) => /^(MasterUsername|StorageEncrypted|EngineVersion)$/.test(name)),
  ).toEqual(parameters.EngineVersion ? ['EngineVersion'] : []);
  expect(Properties).toMatchObject({ ManageMasterUserPassword: true, EnableHttpEndpoint: true });
});

test('its logical ids and exports stay, since CloudFormation deletes a resource whose id is gone', () => {
  expect(Object.keys(Resources)).toEqual([
    'Vpc',
    'SubnetA',
    'SubnetB',
    'SubnetGroup',
    'Cluster',
    'Writer',
    'Reader',
    'SecondReader',
    'DatabaseSecret',
    'JwtSecret',
  ]);
  expect(Object.entries(Outputs).map(([name, { Export }]) => [name, Export.Name['Fn::Sub']])).toEqual(
    ['DatabaseUrl', 'OwnerDatabaseUrl', 'ClusterArn', 'DatabaseSecretArn', 'JwtSecretArn'].map((name) => [
      name,
      `\${AWS::StackName}-${name}`,
    ]),
  );
});

test.each([
  ['Cluster', 'Engine', 'aurora-mysql'],
  ['Cluster', 'DatabaseName', 'rolegate'],
  ['Cluster', 'MasterUsername', 'rolegate_owner'],
  ['Cluster', 'StorageEncrypted', true],
  ['Cluster', 'DBSubnetGroupName', { Ref: 'SubnetGroup' }],
  ...['DBClusterIdentifier', 'KmsKeyId', 'SnapshotIdentifier', 'AvailabilityZones', 'EngineMode'].map((name) => [
    'Cluster',
    name,
    undefined,
  ]),
  ['SubnetGroup', 'DBSubnetGroupName', undefined],
  ['JwtSecret', 'GenerateSecretString', { PasswordLength: 64, ExcludePunctuation: true }],
  [
    'DatabaseSecret',
    'GenerateSecretString',
    {
      SecretStringTemplate: '{"username":"rolegate_functions"}',
      GenerateStringKey: 'password',
      PasswordLength: 32,
      ExcludePunctuation: true,
    },
  ],
])('%s keeps its %s, a change of which would replace the cluster or a secret', (id, name, value) => {
  expect(Resources[id].Properties[name]).toEqual(value);
});

test('the data outlives deletion and replacement, and the cluster is private and never pauses', () => {
  expect(Resources.Cluster).toMatchObject({
    DeletionPolicy: 'Snapshot',
    UpdateReplacePolicy: 'Snapshot',
    Properties: {
      BackupRetentionPeriod: { Ref: 'BackupDays' },
      DeleteAutomatedBackups: false,
      AutoMinorVersionUpgrade: false,
    },
  });
  expect(Parameters.BackupDays.Default).toBe(7);
  expect([Resources.Writer.Properties.PubliclyAccessible, Parameters.MinCapacity.Default]).toEqual([false, 0.5]);
});

test("no Lambda bundle has CloudFormation's client", () => {
  const hasClient = (file) =>
    /\.m?js$/.test(file) && readFileSync(join(ROOT, file), 'utf8').includes('DescribeStackEvents');
  const bundles = readdirSync(join(ROOT, 'build'), { recursive: true }).map((file) => `build/${file}`);
  expect([...bundles, 'dist/libraries/client-cloudformation.js'].filter(hasClient)).toEqual([
    'dist/libraries/client-cloudformation.js',
  ]);
});
