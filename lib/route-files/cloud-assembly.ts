// Reads a cloud assembly: the folder, usually cdk.out, that `cdk synth` writes.

import { join } from 'node:path';
import { ClientError } from '../base/client-error';
import { type Fields, fieldsOf } from '../base/fields';
import { readText } from '../base/read-text';
import { joinStacks } from './join-stacks';

function readJson(file: string): Fields {
  const text = readText(file);
  try {
    return fieldsOf(JSON.parse(text));
  } catch {
    throw new ClientError('invalid-input', `${file} is not valid JSON. Run "cdk synth" again`);
  }
}

/** Gives its stacks as one template, and the folders of its stages, each of which is an assembly too. */
export function readAssembly(folder: string): { template: Fields; stages: string[] } {
  const artifacts = Object.entries(fieldsOf(readJson(join(folder, 'manifest.json')).artifacts));
  const ofType = (type: string): Fields[] =>
    artifacts.flatMap(([id, one]) =>
      fieldsOf(one).type === type ? { id, ...fieldsOf(fieldsOf(one).properties) } : [],
    );
  const pathOf = (file: unknown): string => join(folder, String(file));
  const stacks = ofType('aws:cloudformation:stack').map(({ id, stackName = id, templateFile }) => ({
    name: String(stackName),
    template: readJson(pathOf(templateFile)),
  }));
  const assets = ofType('cdk:asset-manifest').flatMap(({ file }) =>
    Object.entries(fieldsOf(readJson(pathOf(file)).files)),
  );
  const template = joinStacks(stacks, (url) => {
    const [, asset] = assets.find(([hash]) => url.includes(`${hash}.json`)) ?? [];
    return asset ? readJson(pathOf(fieldsOf(fieldsOf(asset).source).path)) : undefined;
  });
  return { template, stages: ofType('cdk:cloud-assembly').map(({ directoryName }) => pathOf(directoryName)) };
}

export function templatesIn(folder: string): Fields[] {
  const { template, stages } = readAssembly(folder);
  return [template, ...stages.flatMap(templatesIn)];
}
