/** `npm run bench:workers`: modelled time and cost on AWS against workers, from cold runs and from `graphstep plan`. */
import path from 'node:path';
import { Command } from 'commander';
import type { JobPlan } from '../functions/plan/index.ts';
import type { Summary } from '../functions/results/summary.ts';
import { hubOf, rmat } from './graphs.ts';
import { GRAPHSTEP, measure, tableHead, tableRow, workFolder } from './measure.ts';

const ANALYSES = 'kcore,triangles,sssp';
/** Too large to run here, so they are only planned. */
const DESCRIBED = [
  { name: '117 million edges', edges: 117e6, vertices: 3e6, workers: [8, 64] },
  { name: '2 billion edges', edges: 2e9, vertices: 6e7, workers: [8, 64, 200, 1000] },
];

const flags = new Command('npm run bench:workers --')
  .option('--scale <N>', 'of the weighted R-MAT graph that is run', '22')
  .option('--workers <N,N>', 'how many at once', '1,4,16,64')
  .option('--no-runs', 'only plan')
  .parse()
  .opts<{ scale: string; workers: string; runs: boolean }>();

function graphstep<Printed>(command: 'plan' | 'run', workers: number, ...more: string[]): Printed {
  const words = [command, ANALYSES, ...more, '--concurrency', `${workers}`, '--json'];
  return JSON.parse(measure([...GRAPHSTEP, ...words]).stdout) as Printed;
}

const time = (seconds: number): string =>
  seconds < 100 ? `${Math.round(seconds)} s` : `${(seconds / 60).toFixed(1)} min`;
const dollars = (cost: number): string => `$${cost.toFixed(cost < 0.1 ? 3 : 2)}`;

function printRow(graph: string, workers: number, plan: JobPlan, run?: Summary): void {
  const { modelledSeconds = 0, estimatedCost = 0 } = run?.usage ?? {};
  const cold = run ? [time(modelledSeconds), dollars(estimatedCost)] : ['', ''];
  const shards = plan.stages.map((stage) => stage.shards).join(', ');
  console.log(tableRow(graph, workers, ...cold, time(plan.seconds), dollars(plan.usage.estimatedCost), shards));
}

console.log(tableHead('Graph', 'Workers', 'Cold run', 'Its cost', 'Plan', 'Its cost', 'Planned shards'));
const file = rmat(Number(flags.scale), { weighted: true });
const job = [file, '--source', hubOf(file)];
for (const workers of flags.workers.split(',').map(Number)) {
  const out = path.join(workFolder, 'workers');
  const run = flags.runs ? graphstep<Summary>('run', workers, ...job, '--cold', '--out', out) : undefined;
  printRow(`R-MAT ${flags.scale}`, workers, graphstep('plan', workers, ...job), run);
}
for (const { name, edges, vertices, workers: counts } of DESCRIBED) {
  const described = ['--source', '0', '--weighted', '--edges', `${edges}`, '--vertices', `${vertices}`];
  for (const workers of counts) printRow(name, workers, graphstep('plan', workers, ...described));
}
