/** Hides edges from training. A seeded hash decides, so the two ends of an edge agree without a message. */
import type { Reader } from '../../engine/contract.ts';
import { type Adjacency, loadAdjacency } from '../../graph/adjacency.ts';
import type { Graph, Range } from '../../graph/graph.ts';
import type { Ids } from '../../graph/ids.ts';
import { mix } from '../../graph/random.ts';

export interface Holdout {
  readonly seed: number;
  /** An edge whose lot is below `test` is hidden for the test; from there up to `hidden`, for validation. */
  readonly test: number;
  readonly hidden: number;
  /** The last so much of `hidden` trains a predictor instead. */
  readonly training?: number;
}

/** At least 0 and below 1, and the same for both orders of the ends. */
export function lotOf(seed: number, u: number, v: number): number {
  return (mix(mix(mix(seed ^ 0x51ed270b) + Math.min(u, v)) ^ Math.max(u, v)) >>> 0) / 2 ** 32;
}

/** Of id i. Unlike a vertex's number, it tells nothing of its degree. */
export function hashOfId({ codes, offsets, bytes }: Ids, i: number, seed: number): number {
  const code = codes[i];
  let hash = mix(mix(seed) ^ Math.max(code, -1));
  if (code < 0) for (let at = offsets[~code]; at < offsets[~code + 1]; at++) hash = mix(hash + bytes[at]);
  return hash;
}

/** Both sides of the lists, without the hidden edges. All that trains or scores reads the graph through this. */
export async function loadVisible(reader: Reader, graph: Graph, range: Range, holdout?: Holdout): Promise<Adjacency> {
  const lists = await loadAdjacency(reader, graph, range, 'both');
  if (!holdout) return lists;
  const { from, offsets, neighbours } = lists;
  let kept = 0;
  for (let v = 1, arc = 0; v < offsets.length; offsets[v++] = kept) {
    for (; arc < offsets[v]; arc++) {
      if (lotOf(holdout.seed, from + v - 1, neighbours[arc]) >= holdout.hidden) neighbours[kept++] = neighbours[arc];
    }
  }
  return { ...lists, neighbours: neighbours.subarray(0, kept) };
}
