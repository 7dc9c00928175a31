/** From rows to the lists of higher neighbours. Each row is sorted once, at its lower end, and nearly in place. */
import type { NumberArray } from '../../engine/bundle.ts';
import { largest, sum } from '../../engine/fold.ts';
import { ARRAY_OF_WIDTH, blankOfWidth } from '../../graph/adjacency.ts';
import { greatestOf, offsetsOf } from '../../graph/arrays.ts';
import type { ArcColumn } from '../../graph/graph.ts';
import { addressOf, addressOrNone } from '../../wasm/arena.ts';
import type { GraphSpec } from '../block-writer.ts';
import { type Arcs, DIGIT_COUNTERS, FOLDS } from '../simplify.ts';
import type { Numbering } from './numbering.ts';
import { CHUNK_ROWS, type Workshop } from './workshop.ts';

/** One side of the whole graph. */
export interface Half extends Arcs {
  readonly degrees: Int32Array;
  readonly offsets: Int32Array;
}

/** What the task may yet hold, and how it says what it will. */
export interface Allowance {
  readonly spare: number;
  reserve(bytes: number): void;
}

/** A bucket of this many rows sorts within the processor's cache. More buckets than that are slow to write to in turn. */
const BUCKETS = { rows: 1 << 13, most: 1 << 11 } as const;
/** A key has this many for a vertex's place in its bucket. */
const PLACE_BITS = 16;

/** A bucket is the vertices whose numbers agree but for their last `shift` bits. */
interface Buckets {
  readonly count: number;
  readonly shift: number;
  /** For each chunk of rows, where each bucket's begin. */
  readonly starts: Int32Array;
  readonly sizes: Int32Array;
}

/** What the lists of both sides take at most, beside the rows. */
const roomForLists = ({ rows, team }: Workshop, { vertices, columns }: GraphSpec): number =>
  rows * (8 + 24 * columns.length) + 4 * (vertices + 1) * (4 + team.threads);

export function listHigher(shop: Workshop, numbering: Numbering, spec: GraphSpec, allowance: Allowance): Half {
  const { columns, vertices } = spec;
  const buckets = partition(shop, numbering, spec);
  const hasWeights = spec.weighted && !numbering.areSmall;
  const most = greatestOf(buckets.sizes);
  const perKey = hasWeights ? 40 : columns.length > 0 ? 24 : 16;
  const scratchBytes = 64 * Math.ceil((4 * (2 ** buckets.shift + DIGIT_COUNTERS) + perKey * most) / 64);
  const listBytes = shop.rows * (4 + 4 * columns.length);
  const threads = listBytes + shop.team.threads * scratchBytes <= allowance.spare ? shop.team.threads : 1;
  allowance.reserve(listBytes + threads * scratchBytes);

  const tables = buckets.starts.byteLength + 64 * buckets.count;
  const arena = shop.makeRoom(tables + threads * scratchBytes + roomForLists(shop, spec));
  const { team, rows, ends, weights } = shop;
  if (spec.weighted && !hasWeights) arena.recycle(weights);
  const neighbours = arena.blank(Int32Array, rows);
  const degrees = arena.zeroed(Int32Array, vertices);
  const firsts = arena.copyOf(offsetsOf(buckets.sizes));
  const values = columns.map(() => arena.blank(Float64Array, rows));
  const kinds = columns.flatMap((column, c) => [
    addressOf(values[c]),
    ...(column === 'direction' ? [0, 0, 0] : [1, ...FOLDS[column]]),
  ]);
  const results = arena.blank(Int32Array, buckets.count * (columns.length + 1));
  const scratch = arena.blank(Uint8Array, threads * scratchBytes);
  const args = [
    ...[
      buckets.count - 1,
      addressOf(ends),
      hasWeights ? addressOf(weights) : 0,
      addressOf(arena.adopt(buckets.starts)),
    ],
    ...[shop.chunks, buckets.count, buckets.shift, vertices, addressOf(firsts), addressOf(scratch), scratchBytes, most],
    ...[neighbours, degrees, arena.copyOf(Uint32Array.from(kinds))].map(addressOf),
    ...[columns.length, addressOf(results)],
  ];
  if (threads === team.threads) team.run('simplifyBucket', buckets.count, ...args);
  else team.runAlone('simplifyBucket', buckets.count, ...args);
  for (const free of [ends, scratch, ...(hasWeights ? [weights] : [])]) arena.recycle(free);

  const resultsAt = (i: number): Int32Array => results.filter((_, at) => at % (columns.length + 1) === i);
  const starts = offsetsOf(resultsAt(0));
  const edges = starts[buckets.count];
  const widthOf = (column: ArcColumn): number => largest(resultsAt(1 + columns.indexOf(column)));
  const widths = columns.map((column) => Math.max(widthOf(column), widthOf(opposite(column, spec))));
  allowance.reserve(listBytes + 2 * edges * sum(widths));
  // Repeats have left a gap after each bucket's arcs, and its columns are as narrow as its own values allow.
  const closed = columns.map((_, c) => {
    const [whole, own] = [blankOfWidth(widths[c], edges, arena), resultsAt(1 + c)];
    for (let b = 0; b < buckets.count; b++)
      whole.set(viewOfWidth(own[b], values[c].subarray(firsts[b]), starts[b + 1] - starts[b]), starts[b]);
    return whole;
  });
  for (let b = 0; b < buckets.count; b++)
    neighbours.copyWithin(starts[b], firsts[b], firsts[b] + starts[b + 1] - starts[b]);
  return {
    degrees,
    offsets: arena.copyOf(offsetsOf(degrees)),
    neighbours: neighbours.subarray(0, edges),
    columns: closed,
  };
}

function viewOfWidth(width: number, { buffer, byteOffset }: Float64Array, length: number): NumberArray {
  return new ARRAY_OF_WIDTH[width as keyof typeof ARRAY_OF_WIDTH](buffer as ArrayBuffer, byteOffset, length);
}

const OPPOSITES = { least: 'leastIn', leastIn: 'least', total: 'totalIn', totalIn: 'total' } as const;

/** The column that has the same value at an arc's other end. */
export const opposite = (column: ArcColumn, { directed }: GraphSpec): ArcColumn =>
  directed && column !== 'direction' ? OPPOSITES[column] : column;

function partition(shop: Workshop, numbering: Numbering, { vertices, directed }: GraphSpec): Buckets {
  const { rows, chunks } = shop;
  const wanted = Math.min(BUCKETS.most, Math.ceil(rows / BUCKETS.rows));
  const shift = Math.min(PLACE_BITS, Math.max(0, Math.ceil(Math.log2(vertices / wanted))));
  const count = Math.ceil(vertices / 2 ** shift);
  const chunkRows = Math.min(rows, CHUNK_ROWS);
  const arena = shop.makeRoom(
    numbering.numbers.byteLength + 4 * (chunks + 1) * (count + 3) + 16 * chunkRows * shop.team.threads,
  );
  const { team, ends, weights } = shop;
  const starts = arena.zeroed(Int32Array, chunks * (count + 3));
  const sizes = arena.blank(Int32Array, count);
  const scratch = arena.blank(Uint8Array, 16 * chunkRows * team.threads);
  const numbers = addressOf(arena.adopt(numbering.numbers)) + 4 * numbering.shift;
  const given = [rows, chunkRows, addressOf(ends), addressOrNone(weights), +numbering.areSmall, +directed, numbers];
  team.run('partition', chunks, ...given, shift, count, addressOf(starts), addressOf(scratch));
  team.run('sizeBucket', count, addressOf(starts), chunks, count, addressOf(sizes));
  return { count, shift, starts, sizes };
}
