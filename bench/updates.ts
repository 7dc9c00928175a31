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
import { grown, lowerBound } from '../functions/graph/arrays.ts';
import { Random } from '../functions/graph/random.ts';
import type { Summary } from '../functions/results/summary.ts';

const METHODS = ['base', 'inc', 'approx', 'joint'] as const;
const CHANGED_SHARES = [0.001, 0.01];
const DELETED_SHARES = [0.01, 0.1];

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

const ID_LIMIT = 2 ** 26;
const MOST_WEIGHT = 255;
const keyOf = (u: number, v: number): number => Math.min(u, v) * ID_LIMIT + Math.max(u, v);
const endsOf = (key: number): number[] => [Math.floor(key / ID_LIMIT), key % ID_LIMIT];

/** The distinct edges of a generated file, as sorted keys. */
function edgesOf(text: Buffer): Float64Array {
  let keys: Float64Array = new Float64Array(0);
  let rows = 0;
  const cells = [0, 0, 0];
  for (let at = 0, cell = 0; at < text.length; at++) {
    if (text[at] === 32) cell++;
    else if (text[at] !== 10) cells[cell] = 10 * cells[cell] + text[at] - 48;
    else {
      keys = grown(keys, rows + 1);
      if (cells[0] !== cells[1]) keys[rows++] = keyOf(cells[0], cells[1]);
      cells[0] = cells[1] = cells[2] = cell = 0;
    }
  }
  keys.subarray(0, rows).sort();
  let count = 0;
  for (let row = 0; row < rows; row++) if (count === 0 || keys[row] !== keys[count - 1]) keys[count++] = keys[row];
  return keys.subarray(0, count);
}

const randomEdge = (edges: Float64Array, random: Random): number[] => endsOf(edges[random.below(edges.length)]);

/** Drawn in proportion to its degree, as R-MAT itself would draw it. */
const randomVertex = (edges: Float64Array, random: Random): number => randomEdge(edges, random)[random.below(2)];

/** Deletes edges, each as likely as any other, and inserts absent ones with weights like the graph's. */
function makeBatch(edges: Float64Array, changes: number, deletedShare: number): string {
  const random = new Random(changes);
  const insertion = (): string => {
    const [u, v] = [randomVertex(edges, random), randomVertex(edges, random)];
    const isTaken = u === v || edges[lowerBound(edges, keyOf(u, v))] === keyOf(u, v);
    return isTaken ? insertion() : `+ ${u} ${v} ${1 + random.below(MOST_WEIGHT)}\n`;
  };
  const deletion = (): string => `- ${randomEdge(edges, random).join(' ')}\n`;
  return Array.from({ length: changes }, () => (random.fraction() < deletedShare ? deletion() : insertion())).join('');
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

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** From the update's start to its summary, less the export: reading the batch, the paths, and all between. */
const withoutExport = ({ seconds, analyses }: Summary): number => seconds - analyses.sssp.exportSeconds;

function describe(trials: readonly Trial[], baseTrials: readonly Trial[]): (string | number)[] {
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
    sssp.supersteps,
    (messageBytes / MB).toFixed(2),
    (medianOf(trials, (summary) => summary.usage.bytesRead) / MB).toFixed(0),
    (medianOf(trials, (summary) => summary.usage.bytesWritten) / MB).toFixed(0),
  ];
}

const printRow = (cells: readonly (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

try {
  const graph = flags.graph ?? path.join(home, 'graph.txt');
  if (!flags.graph) graphstep('generate', 'rmat', '--scale', flags.scale, '--weighted', '--out', graph);
  const keys = edgesOf(fs.readFileSync(graph));
  const base = path.join(home, 'base');
  const source = String(randomVertex(keys, new Random(1)));
  const first = JSON.parse(
    graphstep('run', 'sssp', graph, '--source', source, '--shards', flags.shards, '--out', base, '--json'),
  ) as Summary;
  const { vertices, edges } = first.graph;
  console.log(`${vertices} vertices, ${edges} edges, ${first.shards} shards, ${os.availableParallelism()} cores\n`);
  const header = ['Changed', 'Deletions', 'Method', 'Paths, s', 'Gain', 'With the batch, s', 'Gain', 'Export, s'];
  header.push('Supersteps', 'Messages, MB', 'Read, MB', 'Written, MB');
  printRow(header);
  printRow(header.map(() => '---'));

  for (const changed of CHANGED_SHARES) {
    for (const deleted of DELETED_SHARES) {
      const batch = path.join(home, 'batch.txt');
      fs.writeFileSync(batch, makeBatch(keys, Math.ceil(changed * edges), deleted));
      const rounds = Array.from({ length: Number(flags.repeats) }, () => METHODS.map((m) => tryUpdate(base, batch, m)));
      const trialsOf = (method: number): Trial[] => rounds.map((round) => round[method]);
      for (const [m, method] of METHODS.entries()) {
        const agrees = method === 'approx' || trialsOf(m).every(({ digest }) => digest === rounds[0][0].digest);
        if (!agrees) throw new Error(`${method} and base disagree`);
        printRow([`${100 * changed}%`, `${100 * deleted}%`, method, ...describe(trialsOf(m), trialsOf(0))]);
      }
    }
  }
} finally {
  fs.rmSync(home, { recursive: true, force: true });
}
