/** Reads a directed graph's lists out of its vertices or into them, and never holds the arcs of both directions in one list. */
import type { NumberArray } from '../engine/bundle.ts';
import type { Reader } from '../engine/contract.ts';
import type { Arena } from '../wasm/arena.ts';
import { type ArcValues, blankColumn, type Lists } from './adjacency.ts';
import { offsetsOf } from './arrays.ts';
import { blockRefs, type Degrees, type Graph } from './graph.ts';

const SIDES = ['lower', 'higher'] as const;

/** The arcs whose direction has the bit, and a column to go with them. */
export interface OneWay {
  readonly bit: number;
  readonly column?: keyof ArcValues;
}

/** One side of a block: for each vertex its arcs. */
interface Half {
  readonly first: number;
  readonly counts: Int32Array;
  readonly directions: Uint8Array;
}

/** The whole graph's lists for each of the ways. */
export async function loadOneWays(
  reader: Reader,
  graph: Graph,
  ways: readonly OneWay[],
  arena?: Arena,
): Promise<(Lists & { values?: NumberArray })[]> {
  const { blocks } = graph;
  const names = ['direction', 'neighbours', ...ways.flatMap(({ column }) => column ?? [])];
  const kinds = ['degrees', ...names.flatMap((name) => SIDES.map((side) => `${side}.${name}`))];
  const sections = reader.stream(kinds.flatMap((kind) => blockRefs(graph, blocks, kind)))[Symbol.asyncIterator]();
  const next = async <T>(): Promise<T> => (await sections.next()).value as T;
  const degrees: Degrees[] = [];
  while (degrees.length < blocks.length) degrees.push(await next<Degrees>());
  const halves: Half[] = [];
  for (const side of SIDES) {
    for (const [b, { from }] of blocks.entries())
      halves.push({ first: from, counts: degrees[b][side], directions: (await next<{ values: Uint8Array }>()).values });
  }

  const counted = ways.map((way) => {
    const lengths = new Int32Array(graph.vertices);
    const kept = halves.map((half) => countKept(half, way.bit, lengths));
    return { ...way, kept, offsets: offsetsOf(lengths) };
  });
  /** Reads the next column, for each of these ways. */
  async function read(name: keyof ArcValues, some: typeof counted): Promise<NumberArray[]> {
    const targets = some.map(({ offsets }) => blankColumn(graph, name, offsets[graph.vertices], arena));
    const ends = some.map(({ offsets }) => offsets.slice());
    for (const [h, half] of halves.entries()) {
      const { values } = await next<{ values: NumberArray }>();
      for (const [w, { bit, kept }] of some.entries()) copyKept(half, kept[h], bit, values, targets[w], ends[w]);
    }
    return targets;
  }
  const neighbours = (await read('neighbours', counted)) as Int32Array[];
  const lists = [];
  for (const [w, way] of counted.entries()) {
    const values = way.column && (await read(way.column, [way]))[0];
    lists.push({ offsets: way.offsets, neighbours: neighbours[w], values });
  }
  return lists;
}

/** How many arcs of each vertex point the right way. Also adds that to `lengths`. */
function countKept({ first, counts, directions }: Half, bit: number, lengths: Int32Array): Int32Array {
  const kept = new Int32Array(counts.length);
  for (let v = 0, arc = 0; v < counts.length; v++) {
    let count = 0;
    for (const end = arc + counts[v]; arc < end; arc++) count += (0 - (directions[arc] & bit)) >>> 31;
    kept[v] = count;
    lengths[first + v] += count;
  }
  return kept;
}

/** Appends to each vertex's list, which so far reaches `ends[v]`. */
function copyKept(
  { first, counts, directions }: Half,
  kept: Int32Array,
  bit: number,
  values: NumberArray,
  target: NumberArray,
  ends: Int32Array,
): void {
  for (let v = 0, start = 0; v < counts.length; start += counts[v++]) {
    let at = ends[first + v];
    const end = at + kept[v];
    for (let arc = start; at < end; arc++) {
      target[at] = values[arc];
      // Moves on if the arc is kept, without a branch that would often be wrong.
      at += (0 - (directions[arc] & bit)) >>> 31;
    }
    ends[first + v] = end;
  }
}
