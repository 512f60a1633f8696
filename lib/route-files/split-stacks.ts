// A plugin such as serverless-plugin-split-stacks moves resources into nested stacks, and writes those beside the template.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Fields, fieldsOf } from '../base/fields';
import { readText } from '../base/read-text';
import { parseYaml } from '../base/yaml-file';
import { joinStacks } from './join-stacks';

/** The template with the resources of each such stack that is in one of these folders. */
export function withSplitStacks(template: Fields, folders: readonly string[]): Fields {
  function readNested(url: string): Fields | undefined {
    const [name] = /[\w-]*nested-stack[\w-]*\.json/.exec(url) ?? [];
    const file = name && folders.map((folder) => join(folder, name)).find(existsSync);
    return file ? fieldsOf(parseYaml(readText(file), file).value) : undefined;
  }
  return { ...template, ...joinStacks([{ template }], readNested) };
}
