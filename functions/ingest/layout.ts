/** Plans the graph's columns, and its blocks from the dictionary's totals, before any list is built. */
import type { Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { workerMemoryFor } from '../engine/memory.ts';
import { planTasks, taskMemory } from '../engine/planner.ts';
import type { Cuts } from '../graph/cuts.ts';
import { type ArcColumn, type Graph, MOST_BLOCK_VERTICES } from '../graph/graph.ts';
import type { ClassTotals } from './dictionary.ts';

export interface Assembly {
  /** How to fold the weights of repeated rows. */
  readonly weights: readonly ('least' | 'total')[];
  /** Store the graph with the results, where it outlives the run. */
  readonly keep: boolean;
}

/** The blocks of the graph to be, and who builds them. */
export interface Layout {
  /** Where each block starts, and last the number of vertices. A block has at most `MOST_BLOCK_VERTICES`. */
  readonly blockCuts: Cuts;
  /** The builders' ranges of vertices, which are whole blocks. */
  readonly cuts: Cuts;
}

/** Enough blocks to cut even shards from, and few enough to list in every plan. */
const BLOCKS = { perGraph: 512, leastPerBuilder: 8, perSmallBuilder: 32 } as const;
/** One machine has few shards, unless its workers are small, and every task pays for each block that its plan lists. */
const LOCAL_BLOCKS = { perGraph: 128, perWorker: 64 } as const;
/** A block of this size sorts within the processor's cache. */
const QUICK_BLOCK_BYTES = 1 << 19;
const BYTES_PER_VERTEX = 48;
/** Sorting a block takes this many times the bytes of its arcs. */
const HUB_COPIES = 3.5;

function costsOf(classes: readonly ClassTotals[], bytesPerArc: number): { count: number; bytes: number }[] {
  return classes.map(({ arcs, idBytes, vertices }) => {
    const count = sum(vertices);
    return { count, bytes: arcs * bytesPerArc + idBytes * 3 + count * BYTES_PER_VERTEX };
  });
}

export function planLayout(run: Run, classes: readonly ClassTotals[], bytesPerArc: number, pieces: number): Layout {
  const total = sum(costsOf(classes, bytesPerArc).map((cost) => cost.bytes));
  checkHub(run, classes[classes.length - 1], bytesPerArc);
  // Beside its arcs, a builder holds two copies of the block that it is sorting.
  const builders = planTasks(
    { settings: run.settings, spread: 1 },
    { bytes: (tasks) => (1.25 * total) / tasks },
    pieces,
  );
  const local = Math.max(LOCAL_BLOCKS.perGraph, (LOCAL_BLOCKS.perWorker * total) / taskMemory(run));
  return cutBlocks(classes, bytesPerArc, builders, { most: run.settings.isLocal ? local : Infinity });
}

/** Blocks that take about the same memory to build, taking the vertices of a class to be alike. */
export function cutBlocks(
  classes: readonly ClassTotals[],
  bytesPerArc: number,
  builders: number,
  { blockBytes = QUICK_BLOCK_BYTES, most = Infinity }: { readonly blockBytes?: number; readonly most?: number },
): Layout {
  const costs = costsOf(classes, bytesPerArc);
  const total = sum(costs.map((cost) => cost.bytes));
  const useful = Math.max(BLOCKS.perSmallBuilder, total / builders / blockBytes);
  const each = Math.max(
    BLOCKS.leastPerBuilder,
    Math.floor(Math.min(useful, Math.min(most, BLOCKS.perGraph) / builders)),
  );

  const even = [0];
  const share = total / (builders * each);
  let [first, passed] = [0, 0];
  for (const { count, bytes } of costs) {
    while (even.length < builders * each && even.length * share <= passed + bytes) {
      even.push(first + Math.round(((even.length * share - passed) / bytes) * count));
    }
    first += count;
    passed += bytes;
  }
  even.push(first);

  const blockCuts = [0];
  for (const cut of even) {
    for (let last = blockCuts[blockCuts.length - 1]; last < cut; blockCuts.push(last))
      last = Math.min(cut, last + MOST_BLOCK_VERTICES);
  }
  return { blockCuts, cuts: even.filter((_, i) => i % each === 0) };
}

/** A vertex's list is built by one worker, so more shards would not help. */
function checkHub(run: Run, { arcs, vertices }: ClassTotals, bytesPerArc: number): void {
  const rows = Math.round(arcs / sum(vertices));
  const bytes = rows * bytesPerArc * HUB_COPIES;
  if (bytes <= taskMemory(run)) return;
  throw new InputError(
    `One vertex is in about ${rows} rows, too many for a worker. Raise --worker-memory to ${workerMemoryFor(bytes)} or more.`,
  );
}

export const buildBytesPerArc = (weighted: boolean, columns: readonly ArcColumn[]): number =>
  10 + (weighted ? 8 : 0) + 6 * columns.length;

export function columnsFor(
  { weighted, directed }: Pick<Graph, 'weighted' | 'directed'>,
  folds: Assembly['weights'],
): ArcColumn[] {
  const outward = folds.filter((fold) => weighted || fold === 'total');
  return directed ? ['direction', ...outward, ...outward.map((fold) => `${fold}In` as const)] : outward;
}
