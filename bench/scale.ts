/** `npm run bench:scale`: graphs that no worker can hold, with each worker a process of its own under a memory cap. */
import assert from 'node:assert/strict';
import path from 'node:path';
import { Command } from 'commander';
import { summaryIn } from '../functions/delivery/download.ts';
import { hubOf, rmat } from './graphs.ts';
import { GRAPHSTEP, measure, tableHead, tableRow, workFolder } from './measure.ts';

const command = new Command('npm run bench:scale --')
  .argument('[jobs...]', 'default: all of growth, kcore, sssp, triangles, ktruss')
  .option('--smaller <N>', 'take N off every R-MAT scale, for a quick try', Number, 0)
  .parse();
const { smaller } = command.opts<{ smaller: number }>();

function capped(analysis: string, scale: number, file: string, capMb: number, ...flags: string[]): void {
  const folder = path.join(workFolder, `scale-${analysis}-${scale}`);
  const { seconds } = measure([
    ...GRAPHSTEP,
    'run',
    analysis,
    file,
    ...flags,
    '--worker-memory',
    `${capMb}`,
    '--out',
    folder,
  ]);
  const summary = summaryIn(folder);
  assert.ok(summary);
  const { graph, shards, analyses, usage, warnings } = summary;
  const cells = [(graph.rows / 1e6).toFixed(1), shards, analyses[analysis].supersteps, seconds.toFixed(1)];
  console.log(tableRow(`${analysis}, R-MAT ${scale - smaller}`, ...cells, capMb, usage.peakWorkerMemoryMb));
  for (const warning of warnings) console.error(warning);
  assert.ok(usage.peakWorkerMemoryMb <= capMb, 'a worker went past its cap');
}

const jobs: Readonly<Record<string, () => void>> = {
  // 13 rows a vertex at scale 20 is a tenth of the rows at scale 23.
  growth: () => capped('kcore', 20, rmat(20 - smaller, { edgeFactor: 13 }), 512),
  kcore: () => capped('kcore', 23, rmat(23 - smaller), 512),
  sssp: () => {
    const file = rmat(23 - smaller, { weighted: true });
    capped('sssp', 23, file, 512, '--source', hubOf(file));
  },
  triangles: () => capped('triangles', 22, rmat(22 - smaller), 512),
  ktruss: () => capped('ktruss', 18, rmat(18 - smaller), 256),
};

const unknown = command.args.find((name) => !Object.hasOwn(jobs, name));
if (unknown) command.error(`There is no job "${unknown}". Choose from: ${Object.keys(jobs).join(', ')}.`);
console.log(
  tableHead('Job', 'Million rows', 'Shards', 'Supersteps', 'Seconds', 'Cap, MB', "Largest worker's peak, MB"),
);
for (const name of command.args.length > 0 ? command.args : Object.keys(jobs)) jobs[name]();
