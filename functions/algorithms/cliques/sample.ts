/**
 * Estimates clique counts. Each clique belongs to the edge between its two lowest vertices. Each edge is taken with
 * the same probability, by a hash of its ends and the seed, and its cliques are counted exactly (Horvitz and Thompson).
 * Sums are kept as integers, so the estimate does not depend on how they were shared out.
 */
import { mix, Random } from '../../graph/random.ts';
import { addCounts, type Counts, LeafCounts } from './counts.ts';
import type { CliqueArgs } from './pivot.ts';
import { PivotTree, treeBytes } from './pivot-tree.ts';
import { defineSearch } from './search.ts';

const HASHES = 2 ** 32;
/** The normal deviate for 95%. */
const DEVIATE = 1.96;
export const CONFIDENCE = 0.95;
/** An interval that rests on fewer edges than this, weighed by their cliques, is not to be trusted. */
const LEAST_EFFECTIVE_EDGES = 30;

interface Sample {
  /** Over the sampled edges: the sums of their counts, and of the squares of those. */
  readonly sums: Counts;
  readonly squares: Counts;
  /** The counts so far of an edge whose search was paused. */
  readonly partial: Counts;
}

export interface Estimate {
  readonly count: string;
  readonly low: string;
  /** Null when the sample held no such clique, and so says nothing of how many it missed. */
  readonly high: string | null;
  readonly isRough: boolean;
}

/** An edge is taken if its hash is below this. */
const thresholdOf = (probability: number): number => Math.ceil(probability * HASHES);

export const sampleCliques = defineSearch<CliqueArgs & { probability: number; seed: number }, Sample>({
  name: 'cliques.sample',
  open({ local, walk, earlier }, { k, probability, seed }) {
    const leaves = new LeafCounts();
    let tree: PivotTree;
    const threshold = thresholdOf(probability);
    const random = new Random(seed);
    const [rootSalt, edgeSalt] = [random.bits(), random.bits()];
    const [sums, squares, partial] = [earlier?.sums, earlier?.squares, earlier?.partial].map((counts = []) =>
      counts.map(BigInt),
    );
    const finishEdge = (): void => {
      leaves.drainInto(partial, k);
      for (let size = 0; size < partial.length; size++) {
        sums[size] = (sums[size] ?? 0n) + partial[size];
        squares[size] = (squares[size] ?? 0n) + partial[size] * partial[size];
      }
      partial.length = 0;
    };
    return {
      wants: (_root, higher) => higher >= 2,
      arenaBytes: treeBytes,
      begin(batch): void {
        tree = new PivotTree(batch, k, local.rows);
      },
      search({ roots, offsets, neighbours, vertices }, i): boolean {
        if (!walk.enter(0)) return false;
        const rootHash = mix(roots[i] ^ rootSalt);
        for (let v = 0; v < local.size; v++) {
          local.remove(local.setAt(0), v);
          const hash = mix(rootHash + mix(vertices[neighbours[offsets[i] + v]] ^ edgeSalt)) >>> 0;
          if (hash >= threshold || local.next(v, v) < 0 || !walk.takes(0, v)) continue;
          local.intersect(local.setAt(1), local.setAt(0), v);
          const isDone = tree.count(local, walk, 1, 2);
          tree.drainInto(leaves);
          if (!isDone) return false;
          finishEdge();
        }
        return true;
      },
      close: () => ({
        sums: sums.map(String),
        squares: squares.map(String),
        partial: leaves.drainInto(partial, k).map(String),
      }),
    };
  },
  merge: (a, b) => ({ sums: addCounts(a.sums, b.sums), squares: addCounts(a.squares, b.squares), partial: [] }),
});

/** The interval is symmetric in the logarithm, because a few edges hold many cliques and are usually missed. */
export function estimateFrom({ sums, squares }: Sample, size: number, probability: number): Estimate {
  const threshold = thresholdOf(probability);
  const seen = BigInt(sums[size] ?? 0);
  if (threshold === HASHES) return { count: `${seen}`, low: `${seen}`, high: `${seen}`, isRough: false };
  if (seen === 0n) return { count: '0', low: '0', high: null, isRough: true };
  const effectiveEdges = Number((seen * seen * 1024n) / BigInt(squares[size])) / 1024;
  const spread = Math.exp(DEVIATE * Math.sqrt((1 - threshold / HASHES) / effectiveEdges));
  const scaled = (factor: number): bigint =>
    (seen * BigInt(Math.round(factor * HASHES)) + BigInt(threshold >>> 1)) / BigInt(threshold);
  const low = scaled(1 / spread);
  return {
    count: `${scaled(1)}`,
    low: `${low > seen ? low : seen}`,
    high: `${scaled(spread)}`,
    isRough: effectiveEdges < LEAST_EFFECTIVE_EDGES,
  };
}
