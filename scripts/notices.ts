// The package bundles other people's libraries, so it has to ship their licences.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const RULE = '='.repeat(80);

/** The folder of the package that a bundled file belongs to, if it is not one of ours. */
const packageOf = (file: string): string | undefined => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file)?.[0];

function noticeOf(folder: string): string {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice|copyright)/i.test(file));
  if (files.length === 0 && !license) throw new Error(`${name} is bundled, but names no licence`);
  const texts = files.sort().map((file) => readFileSync(join(folder, file), 'utf8').trim());
  const withoutFile = `This package has no licence file. Its author is ${author?.name ?? author ?? 'not named'}.`;
  return [`${name} ${version}${license ? ` (${license})` : ''}`, ...(texts.length > 0 ? texts : [withoutFile])].join(
    '\n\n',
  );
}

/** `bundled` are the paths of all the files that went into a bundle, from `root`. */
export function thirdPartyNotices(root: string, bundled: Iterable<string>): string {
  const folders = new Set([...bundled].flatMap((file) => packageOf(file) ?? []));
  const notices = new Set([...folders].map((folder) => noticeOf(join(root, folder))).sort());
  return `${["rolegate's bundles in build/ and dist/ contain these libraries.", ...notices].join(`\n\n${RULE}\n\n`)}\n`;
}
