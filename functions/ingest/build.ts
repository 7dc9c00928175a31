/** The last step of ingest: each builder stores one range of vertices as blocks of the graph. */

import { heldBytes } from '../engine/bundle.ts';
import { defineStep } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { concatenate, offsetsOf, pick } from '../graph/arrays.ts';
import { type Cuts, rangeOf } from '../graph/cuts.ts';
import type { Range } from '../graph/graph.ts';
import { concatenateIds, type Ids, pickIds } from '../graph/ids.ts';
import { BlockWriter, type Built, describeGraph, type GraphSpec } from './block-writer.ts';
import type { Layout } from './layout.ts';
import type { Sized } from './pieces.ts';
import { type Fragment, type Naming, type RawArcs, sliceArcs } from './route.ts';
import { simplifyBlock, sortingBytes } from './simplify.ts';

export interface BuildArgs extends GraphSpec, Layout, Sized {}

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

    const writer = new BlockWriter(task, args);
    for (const [block, rawArcs] of blocksOf(range, args.blockCuts, fragments)) {
      const own = positions.subarray(block.from - range.from, block.to - range.from);
      task.reserve(held + writer.bytes + sortingBytes(sum(rawArcs.map((part) => part.neighbours.length)), args));
      writer.add(block, simplifyBlock(block, rawArcs, args), pickIds(ids, own), pick(order, own));
    }
    return writer.store();
  },
  reduce: (reports: Built[], args: BuildArgs) => describeGraph(reports, args),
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
