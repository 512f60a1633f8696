// The template of the database stack, and its parameters.

import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseDocument } from 'yaml';
import { ClientError } from '../base/client-error';

export type Parameters = Record<string, string>;

/** Those that `--parameter` may set, each with the values that it takes. None can replace the cluster. */
export const PARAMETERS: Record<string, RegExp> = {
  EngineVersion: /^\d+\.\d+\.[\w.]+$/,
  MinCapacity: /^\d+(\.5)?$/,
  MaxCapacity: /^\d+(\.5)?$/,
  Readers: /^[012]$/,
  BackupDays: /^([1-9]|[12]\d|3[0-5])$/,
};

/** Each is a parameter of a restored stack, and the cluster's property of that name. It has to keep its value for ever. */
const SOURCES = ['SnapshotIdentifier', 'SourceDBClusterIdentifier', 'RestoreToTime', 'UseLatestRestorableTime'];

export const sourceIn = (parameters: Parameters): Parameters =>
  Object.fromEntries(Object.entries(parameters).filter(([name]) => SOURCES.includes(name)));

/**
 * A restored stack gets a template of its own. With conditions in the one template, an update of any other stack would
 * touch the very properties whose change replaces the cluster.
 */
export function templateFor(parameters: Parameters): { body: string; defaults: Parameters } {
  const text = readFileSync(join(dirname(require.resolve('rolegate/package.json')), 'aws/database.yml'), 'utf8');
  const document = parseDocument(text);
  const cluster = ['Resources', 'Cluster', 'Properties'];
  const sources = Object.keys(sourceIn(parameters));
  for (const name of sources) {
    document.setIn(['Parameters', name], { Type: 'String' });
    document.setIn([...cluster, name], { Ref: name });
  }
  if (sources.length > 0) {
    for (const name of ['DatabaseName', 'MasterUsername', 'StorageEncrypted']) document.deleteIn([...cluster, name]);
    // The backup has its own version, which may be newer than the default.
    if (!parameters.EngineVersion)
      for (const at of [cluster, ['Parameters']]) document.deleteIn([...at, 'EngineVersion']);
  }
  const declared = Object.entries<{ Default?: unknown }>(document.toJS().Parameters);
  return {
    body: sources.length > 0 ? String(document) : text,
    defaults: Object.fromEntries(declared.map(([name, { Default = '' }]) => [name, String(Default)])),
  };
}

/** The value that each parameter will have. */
export function withDefaults(given: Parameters): Parameters {
  const all = { ...templateFor(given).defaults, ...given };
  if (Number(all.MinCapacity) > Number(all.MaxCapacity))
    throw new ClientError(
      'invalid-input',
      `MinCapacity=${all.MinCapacity} is above MaxCapacity=${all.MaxCapacity}. Set both with --parameter.`,
    );
  return all;
}

/** No update, by `setup` or by anyone else, may replace the cluster or change a secret. */
const PROTECTED: Record<string, string[]> = {
  Cluster: ['Update:Replace', 'Update:Delete'],
  DatabaseSecret: ['Update:*'],
  JwtSecret: ['Update:*'],
};

export const STACK_POLICY = JSON.stringify({
  Statement: [
    { Effect: 'Allow', Action: 'Update:*', Principal: '*', Resource: '*' },
    ...Object.entries(PROTECTED).map(([id, Action]) => ({
      Effect: 'Deny',
      Action,
      Principal: '*',
      Resource: `LogicalResourceId/${id}`,
    })),
  ],
});
