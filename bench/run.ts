import { execFileSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import { analysis, explosions } from './analysis';
import { cold, loading } from './cold';
import { guarantees } from './guarantees';
import { host } from './host';
import { decisions, lookups } from './matching';
import { soak } from './soak';
import { removeStages } from './stage';
import { tenants } from './tenants';
import { traffic } from './traffic';
import { loopback, network, periodicCheck, stale } from './warm';
import { who } from './who';

const PARTS = new Map(
  Object.entries({
    decisions,
    lookups,
    network,
    loopback,
    tenants,
    stale,
    cold,
    loading,
    periodicCheck,
    host,
    analysis,
    explosions,
    guarantees,
    who,
    traffic,
    soak,
  }),
);

async function main(names: string[]): Promise<void> {
  const unknown = names.find((name) => !PARTS.has(name));
  if (unknown) throw new Error(`There is no part "${unknown}". There are: ${[...PARTS.keys()].join(', ')}`);
  if (names.length === 1) return PARTS.get(names[0] as string)?.();

  console.log(
    `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB\n`,
  );
  // Each in a process of its own, so that none inherits another's heap or compiled code.
  for (const name of names.length > 0 ? names : PARTS.keys()) {
    execFileSync(process.execPath, [...process.execArgv, __filename, name], { stdio: 'inherit' });
  }
}

main(process.argv.slice(2))
  .catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(removeStages);
