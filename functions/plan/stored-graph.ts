/**
 * The graph that ingest would store, without its lists. Blocks come from ingest's own layout. Their arcs are those of a
 * random graph with the same degrees, in which an arc leads to a vertex in proportion to that vertex's degree.
 */

import type { Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { mergeHistograms, sum } from '../engine/fold.ts';
import { type Cuts, ownerOf } from '../graph/cuts.ts';
import { GAP_BINS } from '../graph/gaps.ts';
import type { Block, Graph } from '../graph/graph.ts';
import { type Assembly, buildBytesPerArc, columnsFor, type Layout, planLayout } from '../ingest/layout.ts';
import type { Profile } from './profile.ts';

/** Measured on stored graphs: a section's own fields; a vertex's two degrees; an integer id, or its place in their order. */
const STORED = { section: 40, degrees: 1, id: 1.4 } as const;
/** A packed gap takes this many bits more than the logarithm of the usual gap. */
const SPARE_BITS = 3.6;
const DIRECTION_BYTES = 0.4;
/** Without weights, `total` counts rows, and few edges have several. */
const COUNT_BYTES = 0.2;
/** As wide as any, so that a cut of the order is no better than chance. */
const RANDOM_GAPS = Array.from({ length: GAP_BINS }, (_, bin) => Number(bin === GAP_BINS - 1));

export interface LikelyGraph {
  readonly graph: Graph;
  /** Why ingest would refuse it: one vertex has too many rows for a worker. */
  readonly refusal?: string;
}

function fillBlocks({ degrees, edges, idBytes }: Profile, { blockCuts, cuts }: Layout): Block[] {
  let [next, used, below] = [0, 0, 0];
  return blockCuts.slice(1).map((to, i) => {
    const from = blockCuts[i];
    const block = { from, to, part: ownerOf(cuts, from), lower: 0, higher: 0, wedges: 0, paths: 0 };
    for (let left = to - from; left > 0; ) {
      const { degree, vertices } = degrees[next];
      const count = Math.min(left, vertices - used);
      const lower = (degree * (below + (count * degree) / 2)) / (2 * edges);
      const higher = Math.max(0, degree - lower);
      block.lower += count * lower;
      block.higher += count * higher;
      block.wedges += (count * higher * higher) / 2;
      block.paths += count * lower * higher;
      below += count * degree;
      left -= count;
      used += count;
      if (used === vertices) [next, used] = [next + 1, 0];
    }
    const [lower, higher, wedges, paths] = [block.lower, block.higher, block.wedges, block.paths].map(Math.round);
    return { ...block, lower, higher, wedges, paths, idBytes: Math.round((to - from) * idBytes) };
  });
}

function layOut(run: Run, profile: Profile, bytesPerArc: number, pieces: number): Layout & { refusal?: string } {
  const { vertices, edges, rows, degrees, idBytes } = profile;
  const classes = degrees.map(({ degree, vertices: count }, i) => ({
    class: i,
    vertices: [count],
    arcs: (degree * count * rows) / edges,
    idBytes: count * idBytes,
  }));
  try {
    return planLayout(run, classes, bytesPerArc, pieces);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // Ingest judges by the last class. With an empty one there, the rest of the plan can still be made.
    const empty = { class: classes.length, vertices: [1], arcs: 0, idBytes: 0 };
    const { blockCuts, cuts } = planLayout(run, [...classes, empty], bytesPerArc, pieces);
    const within = (all: Cuts): Cuts => all.map((cut) => Math.min(cut, vertices));
    return { blockCuts: [...new Set(within(blockCuts))], cuts: within(cuts), refusal: error.message };
  }
}

/** For each kind of section, what a block's takes in the store. */
function sectionSizes(profile: Profile, columns: readonly string[]): Record<string, (block: Block) => number> {
  const { degrees, edges, weighted, weightBytes } = profile;
  // The information in an arc's end, which is what a list of one arc takes.
  const bits = sum(degrees.map((c) => ((c.vertices * c.degree) / (2 * edges)) * Math.log2((2 * edges) / c.degree)));
  const gapBytes = ({ from, to, lower, higher }: Block): number =>
    (Math.max(0, bits - Math.log2(Math.max(1, (lower + higher) / (to - from)))) + SPARE_BITS) / 8;
  const sizes: Record<string, (block: Block) => number> = {
    degrees: ({ from, to }) => STORED.degrees * (to - from),
    ids: ({ from, to, idBytes }) => STORED.id * (to - from) + idBytes,
    order: ({ from, to }) => STORED.id * (to - from),
  };
  for (const side of ['lower', 'higher'] as const) {
    sizes[`${side}.neighbours`] = (block) => block[side] * gapBytes(block);
    for (const column of columns) {
      const bytes = column === 'direction' ? DIRECTION_BYTES : weighted ? weightBytes : COUNT_BYTES;
      sizes[`${side}.${column}`] = (block) => block[side] * bytes;
    }
  }
  return sizes;
}

export function likelyGraph(run: Run, profile: Profile, pieces: number, folds: Assembly['weights']): LikelyGraph {
  const { vertices, edges, degrees, weighted, directed, weightBytes } = profile;
  const columns = columnsFor(profile, folds);
  const layout = layOut(run, profile, buildBytesPerArc(weighted, columns), pieces);
  const sizes = sectionSizes(profile, columns);
  const blocks = fillBlocks(profile, layout).map((block) => ({
    ...block,
    at: Object.values(sizes).flatMap((size) => [0, Math.round(STORED.section + size(block))]),
  }));
  const heldBytes = weightBytes <= 1 ? 1 : weightBytes <= 4 ? 4 : 8;
  const graph = {
    vertices,
    edges,
    maxDegree: Math.min(vertices - 1, Math.ceil(degrees[degrees.length - 1].degree)),
    degrees: mergeHistograms(degrees.map(({ degree, vertices: count }) => ({ [Math.round(degree)]: count }))),
    gaps: { degree: RANDOM_GAPS, ids: profile.idGaps ?? RANDOM_GAPS },
    directed,
    weighted,
    columns: Object.fromEntries(columns.map((column) => [column, column === 'direction' ? 1 : heldBytes])),
    parts: layout.cuts.slice(1).map((_, part) => `part-${part}`),
    kinds: Object.keys(sizes),
    blocks,
  };
  return { graph, refusal: layout.refusal };
}
