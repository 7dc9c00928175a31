/** Batches of changes to a generated graph. */
import { distinct, grown, lowerBound } from '../functions/graph/arrays.ts';
import { Random } from '../functions/graph/random.ts';

const ID_LIMIT = 2 ** 26;
const MOST_WEIGHT = 255;
const keyOf = (u: number, v: number): number => Math.min(u, v) * ID_LIMIT + Math.max(u, v);
const endsOf = (key: number): number[] => [Math.floor(key / ID_LIMIT), key % ID_LIMIT];

/** The distinct edges of a generated file, as sorted keys. */
export function edgesOf(text: Buffer): Float64Array {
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
  return distinct(keys.subarray(0, rows));
}

const randomEdge = (edges: Float64Array, random: Random): number[] => endsOf(edges[random.below(edges.length)]);

/** Drawn in proportion to its degree, as R-MAT itself would draw it. */
const randomVertex = (edges: Float64Array, random: Random): number => randomEdge(edges, random)[random.below(2)];

/** Deletes edges, each as likely as any other, and inserts absent ones with weights like the graph's. */
export function evenBatch(edges: Float64Array, changes: number, deletedShare: number): string[] {
  const random = new Random(changes);
  const insertion = (): string => {
    const [u, v] = [randomVertex(edges, random), randomVertex(edges, random)];
    const isTaken = u === v || edges[lowerBound(edges, keyOf(u, v))] === keyOf(u, v);
    return isTaken ? insertion() : `+ ${u} ${v} ${1 + random.below(MOST_WEIGHT)}\n`;
  };
  const deletion = (): string => `- ${randomEdge(edges, random).join(' ')}\n`;
  return Array.from({ length: changes }, () => (random.fraction() < deletedShare ? deletion() : insertion()));
}

/** A line for each of the source's edges in the tree of an `sssp.csv`, which makes it as long as any, in a random order. */
export function lengthenings(table: string, source: string): string[] {
  const random = new Random(1);
  return [...table.matchAll(new RegExp(`^(\\d+),[^,]+,${source}$`, 'gm'))]
    .map(([, child]) => ({ line: `+ ${source} ${child} ${MOST_WEIGHT}\n`, rank: random.fraction() }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ line }) => line);
}
