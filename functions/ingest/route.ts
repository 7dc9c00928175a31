/** Gives each piece's rows their vertex numbers, and sends each row to the builders of both its ends. */
import { defineStep, type Task } from '../engine/contract.ts';
import { offsetsOf, sequence, shifted } from '../graph/arrays.ts';
import { byOwner, type Cuts, Owners, shardCount } from '../graph/cuts.ts';
import { mergeGaps, sampleGaps } from '../graph/gaps.ts';
import type { Graph } from '../graph/graph.ts';
import { type Ids, pickIds } from '../graph/ids.ts';
import type { RowWeights } from '../graph/weights.ts';
import { Arena, addressOf } from '../wasm/arena.ts';
import { numbersOf, type Places, type RangeVertices, rangeVertices, type Starts } from './dictionary.ts';
import type { Layout } from './layout.ts';
import { type PieceEdges, pieceEdges, pieceIds, type Sized } from './pieces.ts';
import { CHUNK_CODES, eachChunk, rowKernels } from './row-kernels.ts';

export interface RouteArgs extends Layout, Sized, Starts {
  /** How many ids come before each dictionary range's. */
  readonly idsBefore: readonly number[];
  readonly directed: boolean;
}

/** Arcs in no order, each from a vertex of some block. */
export interface RawArcs {
  /** The vertex's place in its block. */
  readonly places: Uint16Array;
  /** `~neighbour` where the row of a directed graph enters the vertex. */
  readonly neighbours: Int32Array;
  /** Empty when the graph has none. */
  readonly weights: RowWeights;
}

/** One piece's arcs for one builder: `counts[i]` of them for the builder's block i, block after block. */
export interface Fragment extends RawArcs {
  readonly kind: 'arcs';
  readonly counts: Int32Array;
}

export interface Naming extends Ids {
  readonly kind: 'ids';
  readonly vertices: Int32Array;
  /** Each one's position among all ids. */
  readonly order: Int32Array;
}

type BothGaps = NonNullable<Graph['gaps']>;

export const routeRows = defineStep({
  name: 'ingest.route',
  bytes: ({ bytes }) => bytes,
  async map(task, args: RouteArgs): Promise<BothGaps> {
    const [range, { counts }, edges, mail] = await Promise.all([
      rangeVertices.restore(task),
      pieceIds.restore(task),
      pieceEdges.restore(task),
      task.allMail<Places>(),
    ]);
    sendIds(task, range, args);
    const [numbers, order] = [new Int32Array(counts.length), new Int32Array(counts.length)];
    let at = 0;
    for (const places of mail.splice(0)) {
      numbers.set(numbersOf(places, places.sender, args), at);
      order.set(orderOf(places, places.sender, args), at);
      at += places.classes.length;
    }
    task.reserve(3.6 * edges.ends.byteLength + 5 * edges.weights.byteLength + 36 * counts.length);

    const { addresses, blockCounts } = addressesOf(numbers, counts, args.blockCuts);
    const offsets = offsetsOf(blockCounts);
    const arcs = scatter(edges, addresses, offsets, args.directed ? -1 : 0);
    for (let builder = 0; builder < shardCount(args.cuts); builder++) {
      const [first, last] = [builder, builder + 1].map((i) => args.blockCuts.indexOf(args.cuts[i]));
      if (offsets[first] === offsets[last]) continue;
      const theirs = sliceArcs(arcs, offsets[first], offsets[last]);
      task.send(builder, { kind: 'arcs', counts: blockCounts.subarray(first, last), ...theirs } satisfies Fragment);
    }
    return { degree: sampleGaps(edges.ends, (end) => numbers[end]), ids: sampleGaps(edges.ends, (end) => order[end]) };
  },
  reduce: (reports: BothGaps[]): BothGaps => ({
    degree: mergeGaps(reports.map(({ degree }) => degree)),
    ids: mergeGaps(reports.map(({ ids }) => ids)),
  }),
});

const orderOf = ({ order }: Places, range: number, { idsBefore }: RouteArgs): Int32Array =>
  shifted(order, idsBefore[range]);

/** Task i is also dictionary range i, whose ids the builders store beside the arcs. */
function sendIds(task: Task, range: RangeVertices, args: RouteArgs): void {
  const [vertices, order] = [numbersOf(range, task.index, args), orderOf(range, task.index, args)];
  for (const [builder, start, end] of byOwner(args.cuts, vertices)) {
    const naming: Naming = {
      kind: 'ids',
      vertices: vertices.subarray(start, end),
      order: order.subarray(start, end),
      ...pickIds(range, sequence(start, end)),
    };
    task.send(builder, naming);
  }
}

export function sliceArcs({ places, neighbours, weights }: RawArcs, start: number, end: number): RawArcs {
  return {
    places: places.subarray(start, end),
    neighbours: neighbours.subarray(start, end),
    weights: weights.subarray(start, end),
  };
}

/** For each id its number, then its block and its place there in one word: side by side, both cost one cache miss. */
function addressesOf(
  numbers: Int32Array,
  counts: Int32Array,
  blockCuts: Cuts,
): { addresses: Int32Array; blockCounts: Int32Array } {
  const blocks = new Owners(blockCuts);
  const starts = blocks.cuts;
  const addresses = new Int32Array(2 * numbers.length);
  const blockCounts = new Int32Array(starts.length - 1);
  for (let i = 0; i < numbers.length; i++) {
    const block = blocks.of(numbers[i]);
    addresses[2 * i] = numbers[i];
    addresses[2 * i + 1] = (block << 16) | (numbers[i] - starts[block]);
    blockCounts[block] += counts[i];
  }
  return { addresses, blockCounts };
}

/** Writing to some hundreds of places in turn is several times faster than writing to each vertex's own. */
function scatter({ ends, weights }: PieceEdges, addresses: Int32Array, offsets: Int32Array, entering: number): RawArcs {
  const weightBytes = weights.length > 0 ? weights.BYTES_PER_ELEMENT : 0;
  const kind = weightBytes === 8 ? Float64Array : weightBytes === 4 ? Float32Array : Uint16Array;
  const bytes = (ends.length + 3 * CHUNK_CODES) * (6 + weightBytes) + addresses.byteLength + offsets.byteLength;
  return Arena.borrow(bytes, (arena) => {
    const kernels = arena.kernels(rowKernels);
    const arcs: RawArcs = {
      places: arena.blank(Uint16Array, ends.length),
      neighbours: arena.blank(Int32Array, ends.length),
      weights: arena.blank<RowWeights>(kind, weightBytes > 0 ? ends.length : 0),
    };
    const window = arena.blank(Int32Array, CHUNK_CODES);
    const rowWeights = arena.blank<RowWeights>(kind, weightBytes > 0 ? CHUNK_CODES / 2 : 0);
    const tables = [arena.copyOf(addresses), arena.blank(Float64Array, CHUNK_CODES), arena.copyOf(offsets)].map(
      addressOf,
    );
    const targets = [arcs.places, arcs.neighbours, arcs.weights].map(addressOf);
    eachChunk(ends, window, (length, start) => {
      rowWeights.set(weights.subarray(start / 2, (start + length) / 2));
      kernels.scatter(window.byteOffset, rowWeights.byteOffset, length, ...tables, entering, ...targets, weightBytes);
    });
    return {
      places: arena.keep(arcs.places),
      neighbours: arena.keep(arcs.neighbours),
      weights: arena.keep(arcs.weights),
    };
  });
}
