/**
 * The four update methods on one weighted R-MAT graph, through the built command. It fails if the exact methods
 * disagree. Usage: npx tsx bench/updates.ts [--scale 20] [--shards 8] [--repeats 3] [--graph FILE]
 * FILE is a graph that `graphstep generate --weighted` has written already.
 */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { MB } from '../functions/engine/memory.ts';
import type { Summary } from '../functions/results/summary.ts';
import { edgesOf, evenBatch, lengthenings } from './batches.ts';
import { hubOf } from './graphs.ts';
import { median, tableHead, tableRow } from './measure.ts';

const METHODS = ['base', 'inc', 'approx', 'joint'] as const;
const KIND_BATCHES = [
  { changed: 0.001, deleted: 0.01 },
  { changed: 0.001, deleted: 0.1 },
  { changed: 0.01, deleted: 0.1 },
];
/** The harder batch is the first kind one, with enough of the source's edges lengthened to move this share of distances. */
const MOVED_SHARE = 0.03;

const { values: flags } = parseArgs({
  options: {
    scale: { type: 'string', default: '20' },
    shards: { type: 'string', default: '8' },
    repeats: { type: 'string', default: '3' },
    graph: { type: 'string' },
  },
});
const bin = fileURLToPath(new URL('../bin/graphstep.js', import.meta.url));
const home = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-bench-'));

function graphstep(...args: string[]): string {
  return execFileSync(process.execPath, [bin, ...args], { encoding: 'utf8', stdio: 'pipe', maxBuffer: 64 * MB });
}

/** Stored objects never change, so links will do for a copy. */
function linkFolder(from: string, to: string): void {
  fs.mkdirSync(to);
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    (entry.isDirectory() ? linkFolder : fs.linkSync)(path.join(from, entry.name), path.join(to, entry.name));
  }
}

interface Trial {
  readonly summary: Summary;
  readonly digest: string;
}

function tryUpdate(base: string, batch: string, method: string): Trial {
  const folder = path.join(home, 'trial');
  linkFolder(base, folder);
  const summary = JSON.parse(graphstep('update', folder, batch, '--method', method, '--json')) as Summary;
  const digest = createHash('sha256')
    .update(fs.readFileSync(path.join(folder, 'sssp.csv')))
    .digest('hex');
  fs.rmSync(folder, { recursive: true });
  return { summary, digest };
}

/** From the update's start to its summary, less the export: reading the batch, the paths, and all between. */
const withoutExport = ({ seconds, analyses }: Summary): number => seconds - analyses.sssp.exportSeconds;

function describe(trials: readonly Trial[], baseTrials: readonly Trial[]): string[] {
  const medianOf = (of: readonly Trial[], figure: (summary: Summary) => number): number =>
    median(of.map(({ summary }) => figure(summary)));
  const timed = (figure: (summary: Summary) => number): string[] => [
    medianOf(trials, figure).toFixed(2),
    (medianOf(baseTrials, figure) / medianOf(trials, figure)).toFixed(1),
  ];
  const { sssp } = trials[0].summary.analyses;
  const messageBytes = sssp.trace.reduce((total, superstep) => total + superstep.messageBytes, 0);
  return [
    ...timed((summary) => summary.analyses.sssp.seconds),
    ...timed(withoutExport),
    medianOf(trials, (summary) => summary.analyses.sssp.exportSeconds).toFixed(2),
    `${sssp.supersteps}`,
    (messageBytes / MB).toFixed(2),
    (medianOf(trials, (summary) => summary.usage.bytesRead) / MB).toFixed(0),
    (medianOf(trials, (summary) => summary.usage.bytesWritten) / MB).toFixed(0),
  ];
}

const batchFile = path.join(home, 'batch.txt');

function compare(title: string, base: string, lines: readonly string[]): void {
  fs.writeFileSync(batchFile, lines.join(''));
  const rounds = Array.from({ length: Number(flags.repeats) }, () => METHODS.map((m) => tryUpdate(base, batchFile, m)));
  const trialsOf = (method: number): Trial[] => rounds.map((round) => round[method]);
  const moved = `${(100 * movedShare(rounds[0][0])).toFixed(1)}%`;
  for (const [m, method] of METHODS.entries()) {
    const agrees = method === 'approx' || trialsOf(m).every(({ digest }) => digest === rounds[0][0].digest);
    if (!agrees) throw new Error(`${method} and base disagree`);
    console.log(tableRow(...(m === 0 ? [title, moved] : ['', '']), method, ...describe(trialsOf(m), trialsOf(0))));
  }
}

const movedShare = ({ summary }: Trial): number => Number(summary.analyses.sssp.changed) / summary.graph.vertices;

function harderBatch(base: string, kind: readonly string[], longer: readonly string[]): string[] {
  const batchWith = (count: number): string[] => [...longer.slice(0, count), ...kind.slice(count)];
  let [tooFew, enough] = [0, longer.length];
  while (enough - tooFew > 1) {
    const count = (tooFew + enough) >> 1;
    fs.writeFileSync(batchFile, batchWith(count).join(''));
    if (movedShare(tryUpdate(base, batchFile, 'joint')) < MOVED_SHARE) tooFew = count;
    else enough = count;
  }
  return batchWith(enough);
}

try {
  const graph = flags.graph ?? path.join(home, 'graph.txt');
  if (!flags.graph) graphstep('generate', 'rmat', '--scale', flags.scale, '--weighted', '--out', graph);
  const keys = edgesOf(fs.readFileSync(graph));
  const [base, source] = [path.join(home, 'base'), hubOf(graph)];
  const first = JSON.parse(
    graphstep('run', 'sssp', graph, '--source', source, '--shards', flags.shards, '--out', base, '--json'),
  ) as Summary;
  const { vertices, edges } = first.graph;
  console.log(`${vertices} vertices, ${edges} edges, ${first.shards} shards, ${os.availableParallelism()} cores\n`);
  const times = ['Paths, s', 'Gain', 'With the batch, s', 'Gain', 'Export, s'];
  console.log(tableHead('Batch', 'Moved', 'Method', ...times, 'Supersteps', 'Messages, MB', 'Read, MB', 'Written, MB'));

  const batches = KIND_BATCHES.map(({ changed, deleted }) => evenBatch(keys, Math.ceil(changed * edges), deleted));
  for (const [i, { changed, deleted }] of KIND_BATCHES.entries())
    compare(`${100 * changed}%, ${100 * deleted}% deletions`, base, batches[i]);
  const longer = lengthenings(fs.readFileSync(path.join(base, 'sssp.csv'), 'utf8'), source);
  compare(`${100 * KIND_BATCHES[0].changed}%, harder`, base, harderBatch(base, batches[0], longer));
} finally {
  fs.rmSync(home, { recursive: true, force: true });
}
