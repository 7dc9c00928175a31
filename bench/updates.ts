/**
 * The four update methods on one weighted R-MAT graph, through the built command. It fails if the exact methods
 * disagree. Usage: npx tsx bench/updates.ts [--scale 20] [--shards 8] [--repeats 3] [--graph FILE]
 */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { MB } from '../functions/engine/memory.ts';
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

/** The row after a random byte. Rows are of about one length, so a vertex is drawn in proportion to its degree. */
function randomRow(text: Buffer, random: Random): string[] {
  for (;;) {
    const start = text.indexOf(10, random.below(text.length)) + 1;
    const cells = text.toString('latin1', start, text.indexOf(10, start)).split(/\s/);
    if (start > 0 && /^\d/.test(cells[0])) return cells;
  }
}

/** Deletes rows of the graph, and inserts edges between the ends of two rows, with weights like the graph's. */
function makeBatch(text: Buffer, changes: number, deletedShare: number): string {
  const random = new Random(changes);
  const lines = Array.from({ length: changes }, () => {
    const [u, v, weight] = randomRow(text, random);
    return random.fraction() < deletedShare ? `- ${u} ${v}\n` : `+ ${u} ${randomRow(text, random)[1]} ${weight}\n`;
  });
  return lines.join('');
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
  const text = fs.readFileSync(graph);
  const base = path.join(home, 'base');
  const [source] = randomRow(text, new Random(1));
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
      fs.writeFileSync(batch, makeBatch(text, Math.ceil(changed * edges), deleted));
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
