/** The last step of ingest: each builder stores one range of vertices as blocks of the graph. */

import { heldBytes } from '../engine/bundle.ts';
import { type Bundle, defineStep } from '../engine/contract.ts';
import { type Histogram, largest, mergeHistograms, sum } from '../engine/fold.ts';
import { concatenate, offsetsOf, pick } from '../graph/arrays.ts';
import { type Cuts, rangeOf } from '../graph/cuts.ts';
import { type ArcColumn, type Block, countArcs, type Degrees, type Graph, type Range } from '../graph/graph.ts';
import { concatenateIds, type Ids, pickIds } from '../graph/ids.ts';
import { joinParts, measureBlock, PartWriter, type StoredPart } from '../graph/part-writer.ts';
import type { Layout } from './layout.ts';
import type { Sized } from './pieces.ts';
import { type Fragment, type Naming, type RawArcs, sliceArcs } from './route.ts';
import { type Simplification, simplifyBlock, sortingBytes } from './simplify.ts';

export interface BuildArgs extends Simplification, Layout, Sized {
  readonly directed: boolean;
  /** Store the graph with the results. */
  readonly keep: boolean;
}

interface Built {
  readonly part: StoredPart;
  readonly blocks: Omit<Block, 'part'>[];
  readonly directedArcs: number;
  readonly maxDegree: number;
  readonly degrees: Histogram;
  readonly widths: Graph['columns'];
}

export const buildBlocks = defineStep({
  name: 'ingest.build',
  bytes: ({ bytes }) => bytes,
  async map(task, args: BuildArgs): Promise<Built> {
    const range = rangeOf(args.cuts, task.index);
    const inbox = await task.allMail<Fragment | Naming>();
    const fragments = inbox.filter((message) => message.kind === 'arcs');
    const held = heldBytes(inbox) + 32 * (range.to - range.from);
    const { ids, order, positions } = orderIds(
      inbox.filter((message) => message.kind === 'ids'),
      range,
    );

    const writer = new PartWriter(task);
    const widths: Partial<Record<ArcColumn, 1 | 4 | 8>> = {};
    const blocks: Built['blocks'] = [];
    const degrees: Histogram = {};
    let [maxDegree, directedArcs] = [0, 0];
    for (const [block, rawArcs] of blocksOf(range, args.blockCuts, fragments)) {
      const add = (kind: string, bundle: Bundle): void => writer.add(kind, block, bundle);
      const [from, to] = [block.from - range.from, block.to - range.from];
      task.reserve(held + writer.bytes + sortingBytes(sum(rawArcs.map((part) => part.neighbours.length)), args));
      const simple = simplifyBlock(block, rawArcs, args);
      const blockIds = pickIds(ids, positions.subarray(from, to));
      add('degrees', simple.degrees);
      add('ids', blockIds);
      add('order', { values: pick(order, positions.subarray(from, to)) });
      for (const side of ['lower', 'higher'] as const) {
        add(`${side}.neighbours`, { values: simple[side].neighbours });
        for (const [c, column] of args.columns.entries()) {
          const values = simple[side].columns[c];
          widths[column] = Math.max(widths[column] ?? 1, values.BYTES_PER_ELEMENT) as 1 | 4 | 8;
          add(`${side}.${column}`, { values });
          if (side === 'higher' && column === 'direction') directedArcs += countArcs(values);
        }
      }
      const measures = measureBlock(simple.degrees);
      countDegrees(simple.degrees, degrees);
      maxDegree = Math.max(maxDegree, measures.maxDegree);
      blocks.push({ ...block, ...measures, idBytes: blockIds.bytes.length });
    }
    return {
      part: await writer.store('graph/part', args.keep),
      blocks,
      directedArcs,
      maxDegree,
      degrees,
      widths,
    };
  },
  reduce(reports: Built[], { vertices, directed, weighted, columns }: BuildArgs): Graph & { arcs?: number } {
    const blocks = reports.flatMap((report) => report.blocks);
    const widthOf = (column: ArcColumn): number => largest(reports.map((report) => report.widths[column] ?? 0));
    return {
      vertices,
      edges: sum(blocks.map((block) => block.higher)),
      arcs: directed ? sum(reports.map((report) => report.directedArcs)) : undefined,
      maxDegree: largest(reports.map((report) => report.maxDegree)),
      degrees: mergeHistograms(reports.map((report) => report.degrees)),
      directed,
      weighted,
      columns: Object.fromEntries(columns.map((column) => [column, widthOf(column)])),
      ...joinParts(
        reports.map((report) => report.part),
        blocks,
      ),
    };
  },
});

/** The ids that arrived, and for each vertex of the range the position of its own. */
function orderIds(
  namings: readonly Naming[],
  { from, to }: Range,
): { ids: Ids; order: Int32Array; positions: Int32Array } {
  const positions = new Int32Array(to - from);
  let position = 0;
  for (const { vertices } of namings)
    for (let i = 0; i < vertices.length; i++) positions[vertices[i] - from] = position++;
  return {
    ids: concatenateIds(namings),
    order: concatenate(
      namings.map(({ order }) => order),
      new Int32Array(0),
    ),
    positions,
  };
}

/** The builder's blocks, each with its arcs from every fragment. */
function* blocksOf(range: Range, blockCuts: Cuts, fragments: readonly Fragment[]): Generator<[Range, RawArcs[]]> {
  const offsets = fragments.map((fragment) => offsetsOf(fragment.counts));
  const starts = blockCuts.filter((cut) => cut >= range.from && cut <= range.to);
  for (let i = 0; i + 1 < starts.length; i++) {
    yield [rangeOf(starts, i), fragments.map((fragment, f) => sliceArcs(fragment, offsets[f][i], offsets[f][i + 1]))];
  }
}

/** In bins as `Graph.degrees` has them. */
function countDegrees({ lower, higher }: Degrees, histogram: Histogram): void {
  for (let i = 0; i < lower.length; i++) {
    const degree = lower[i] + higher[i];
    const shift = Math.max(0, 28 - Math.clz32(degree));
    histogram[(degree >> shift) << shift] = (histogram[(degree >> shift) << shift] ?? 0) + 1;
  }
}
