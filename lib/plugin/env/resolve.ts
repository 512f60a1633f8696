// Finds each setting of a service, and where it came from. A setting counts wherever it is given, so that none works
// locally and is lost on the way to AWS.

import { messageOf } from '../../base/log';
import { settingOf } from '../../base/provider';
import type { Options } from '../../deploy/options';
import { isDeployed, NEEDS_TEXT, type References, type ResolvedEnv } from '../../deploy/references';
import { describeDatabase, parseDatabaseUrl } from '../../settings/database-url';
import { type Entry, valuesOf } from '../../settings/env-file';
import { ignoredWarning, spellingsOf, whyNotOurs } from '../../settings/environment';
import { type KnownSettings, listSettings, readSetting } from '../../settings/settings';
import type { ManagedFunctions } from '../add-functions';
import type { Service } from '../service';
import type { EnvFile } from './dotenv-files';

interface Source {
  name: string;
  entries: (Entry & { reference?: object })[];
  /** Whether the service's own functions could be meant too. */
  isShared: boolean;
}

/** In `provider.environment` these may be the service's own, and every function there would get them. */
const PRIVATE = /^(DATABASE|JWT|VPC)_/;

/** Without these, callers would get in who are kept out with them. */
function opensIfLeftOut({ name: variable, value }: Entry, given: object, known: KnownSettings): boolean {
  const { name, provider } = known.get(variable) ?? {};
  if (name === 'REJECT_PUBLIC_INVOCATIONS' || name === 'IGNORE_PATH_CASE') return !/^false$/i.test(value);
  if (name === 'OIDC_REQUIRED_CLAIMS' || name === 'OIDC_TENANT_CLAIM')
    return settingOf('OIDC_ISSUER', provider) in given;
  return name === 'PATH_PREFIX' || (name === 'ADMIN_ROLE' && value !== 'ROLE_ADMIN');
}

function entriesOf(values: Record<string, unknown> = {}): Source['entries'] {
  return Object.entries(values).map(([name, value]) => ({
    name,
    value: String(value ?? ''),
    // A YAML list is no CloudFormation value.
    reference: value && typeof value === 'object' && !Array.isArray(value) ? value : undefined,
    fault: value && typeof value === 'object' ? `${name} has to be plain text, so that it can be checked.` : undefined,
  }));
}

/** The environment, with each variable under the name of the file that it was loaded from, if any. */
function environmentBy(files: readonly EnvFile[]): Source[] {
  return entriesOf(process.env).map((entry) => {
    const has = (test: (given: Entry) => boolean) => (file: EnvFile) =>
      file.entries.some((given) => given.name === entry.name && test(given));
    const read = files.filter(({ readBy }) => readBy !== 'nobody');
    // A line with a variable in it is filled in as it is loaded.
    const origin =
      files.find(has(({ value }) => value === entry.value)) ??
      read.filter(({ readBy }) => readBy !== 'rolegate').find(has(({ fault }) => fault !== undefined));
    const rival = read.find(has(() => true));
    const name = origin?.name ?? (rival ? `the environment, in place of ${rival.name}` : 'the environment');
    return { name, entries: [entry], isShared: true };
  });
}

function sourcesOf(service: Service, options: Options, parts: ManagedFunctions, files: readonly EnvFile[]): Source[] {
  const shared = entriesOf(service.provider.environment).filter(({ name }) => !PRIVATE.test(name));
  return [
    { name: 'custom.rolegate.environment', entries: entriesOf(options.environment), isShared: false },
    ...[...parts.values()].map((name) => ({
      name: `functions.${name}.environment`,
      entries: entriesOf(service.functions[name]?.environment),
      isShared: false,
    })),
    ...environmentBy(files),
    // The framework ignores a line that it cannot read, so the file is checked here too.
    ...files
      .filter(({ readBy }) => readBy === 'rolegate' || readBy === 'framework')
      .map((file) => ({ ...file, isShared: true })),
    { name: 'provider.environment', entries: shared, isShared: true },
  ];
}

function checkValue(name: string, value: string, source: Source, known = listSettings(undefined)): void {
  const setting = known.get(name);
  try {
    if (setting) readSetting(setting.name, { [name]: value }, setting.provider);
  } catch (error) {
    const advice =
      ' If the variable is meant for your own functions, set it to another value, or to false, under custom.rolegate.environment.';
    throw new Error(`${messageOf(error)}. It came from ${source.name}.${source.isShared ? advice : ''}`, {
      cause: error,
    });
  }
}

/** OIDC_PROVIDERS says which other variables are settings, so it is read first. */
function settingsIn(sources: readonly Source[]): KnownSettings {
  for (const source of sources) {
    const { OIDC_PROVIDERS } = valuesOf(source.entries.filter(({ name }) => name === 'OIDC_PROVIDERS'));
    if (!OIDC_PROVIDERS) continue;
    checkValue('OIDC_PROVIDERS', OIDC_PROVIDERS, source);
    return listSettings(OIDC_PROVIDERS);
  }
  return listSettings(undefined);
}

export function findSettings(
  service: Service,
  options: Options,
  parts: ManagedFunctions,
  files: readonly EnvFile[],
): ResolvedEnv {
  const env: Record<string, string> = {};
  const sources: ResolvedEnv['sources'] = {};
  const references: References = {};
  const referenceSources: ResolvedEnv['sources'] = {};
  const warnings: string[] = [];
  const unset = Object.keys(options.environment ?? {}).filter((name) => options.environment?.[name] === false);
  const settled = new Set(unset);
  const given = sourcesOf(service, options, parts, files);
  const known = settingsIn(settled.has('OIDC_PROVIDERS') ? [] : given);
  const isOpen = ({ name }: Entry): boolean => isDeployed(name, known) && !settled.has(name);

  for (const source of given) {
    const taken = source.entries.filter(isOpen).filter(({ name, value, reference }) => {
      if (reference && !source.isShared && !NEEDS_TEXT.test(name)) {
        references[name] ??= reference;
        referenceSources[name] ??= source.name;
        // A later source may still give the setting a value for serverless-offline.
        return false;
      }
      const why = source.isShared && whyNotOurs(name, value);
      if (why) warnings.push(ignoredWarning(name, source.name, why));
      if (why) settled.add(name);
      return !why;
    });
    for (const [name, value] of Object.entries(valuesOf(taken)).filter(([, value]) => value)) {
      checkValue(name, value, source, known);
      // Other programs have a setting of this name, and with theirs no rule would match.
      if (name === 'PATH_PREFIX' && source.isShared)
        warnings.push(
          `PATH_PREFIX in ${source.name} makes the rules see /x as ${value}/x. If you mean that, set it under custom.rolegate.environment. If the variable is for your own functions, set it to false there.`,
        );
      if (name === 'CORS_ORIGINS' && source.isShared && service.provider.environment?.[name])
        warnings.push(
          `CORS_ORIGINS in provider.environment lets pages on ${value} call the whole API. If you mean that, set it under custom.rolegate.environment. If the variable is for your own functions, set it to false there.`,
        );
      env[name] = value;
      sources[name] = source.name;
      for (const spelling of spellingsOf(name)) settled.add(spelling);
    }
  }

  for (const file of files) {
    // An empty value in the environment says that it is meant to be unset.
    const leftOut = file.entries.filter(
      (entry) =>
        isOpen(entry) &&
        !references[entry.name] &&
        (entry.value || entry.fault) &&
        !(entry.name in process.env) &&
        !whyNotOurs(entry.name, entry.value),
    );
    const opening = leftOut.find((entry) => opensIfLeftOut(entry, { ...env, ...references }, known));
    const cause = `${file.name} is not loaded for this stage`;
    if (opening)
      throw new Error(
        `${cause}, and leaving out its ${opening.name} would open URLs. Set it where this stage's settings are, or to false under custom.rolegate.environment.`,
      );
    if (leftOut.length > 0) warnings.push(`${cause}, which leaves out ${leftOut.map(({ name }) => name).join(', ')}.`);
  }
  return { env, sources, references, referenceSources, warnings };
}

/** A line on each setting, with no secret in it. */
export function describeSettings({ env, sources, references }: ResolvedEnv): string[] {
  return Object.entries(sources).map(([name, source]) => {
    if (references[name]) return `${name}=${JSON.stringify(references[name])}, from ${source}`;
    const value = name === 'DATABASE_URL' ? describeDatabase(parseDatabaseUrl(env[name] ?? '')) : env[name];
    return `${name}=${/^JWT_SECRET(_PREVIOUS)?$/.test(name) ? '(hidden)' : value}, from ${source}`;
  });
}
