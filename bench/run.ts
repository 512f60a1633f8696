import { cpus, totalmem } from 'node:os';
import { analysis } from './analysis';
import { cold, loading } from './cold';
import { decisions, lookups } from './matching';
import { soak } from './soak';
import { removeStages } from './stage';
import { fresh, reload, stale } from './warm';

const PARTS = { decisions, lookups, fresh, stale, cold, loading, reload, analysis, soak };

async function main(names: string[]): Promise<void> {
  const unknown = names.find((name) => !(name in PARTS));
  if (unknown) throw new Error(`There is no part "${unknown}". There are: ${Object.keys(PARTS).join(', ')}`);
  console.log(
    `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB\n`,
  );
  for (const [name, part] of Object.entries(PARTS)) if (names.length === 0 || names.includes(name)) await part();
}

main(process.argv.slice(2))
  .catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(removeStages);
