/** Fetches what is stored about vertices, streaming past everything that was not asked for. */
import type { NumberArray } from '../engine/bundle.ts';
import { type Outcome, type Reader, type Saved, savedBy } from '../engine/contract.ts';
import { arrayLike, lowerBound } from './arrays.ts';
import { byOwner, type Cuts } from './cuts.ts';
import { type Block, blockRefs, blocksIn, type Degrees, type Graph, type Range } from './graph.ts';
import { compareIds, concatenateIds, type Ids, idsOf, pickIds } from './ids.ts';
import { VertexSet } from './vertex-set.ts';

/** A value for every vertex, left where it was computed: each shard saved `{ values }` for the vertices it owns. */
export interface VertexValues {
  readonly cuts: Cuts;
  readonly saved: Saved;
  /** Where they saved a row of values for each vertex: its length, and which of them is meant. */
  readonly width?: number;
  readonly column?: number;
}

export function vertexValues(cuts: Cuts, outcome: Outcome, name: string): VertexValues {
  return { cuts, saved: outcome.saved(name) };
}

/** The values of the sorted vertices. */
export async function gatherValues<T extends NumberArray>(
  reader: Reader,
  { cuts, saved, width = 1, column = 0 }: VertexValues,
  vertices: Int32Array,
): Promise<T> {
  const runs = [...byOwner(cuts, vertices)];
  let gathered: T | undefined;
  let next = 0;
  for await (const { values } of reader.stream<{ values: T }>(runs.map(([shard]) => savedBy(saved, shard)))) {
    const [shard, start, end] = runs[next++];
    gathered ??= arrayLike(values, vertices.length);
    for (let i = start, from = cuts[shard]; i < end; i++) gathered[i] = values[(vertices[i] - from) * width + column];
  }
  return gathered ?? (new Int32Array(0) as T);
}

/** The values of vertices in any order, and as often as they come. Negative ones stay as they are. */
export async function lookUp(reader: Reader, values: VertexValues, vertices: Int32Array): Promise<Int32Array> {
  if (isRising(vertices)) return gatherValues<Int32Array>(reader, values, vertices);
  const set = new VertexSet(values.cuts[values.cuts.length - 1]).addAll(vertices);
  const gathered = await gatherValues<Int32Array>(reader, values, set.seal());
  const found = vertices.slice();
  for (let i = 0; i < found.length; i++) if (found[i] >= 0) found[i] = gathered[set.rank(found[i])];
  return found;
}

function isRising(values: Int32Array): boolean {
  for (let i = 0, last = -1; i < values.length; last = values[i++]) if (values[i] <= last) return false;
  return true;
}

/** What every task saved under one name, in task order. */
export function streamSaved<T extends object>(reader: Reader, saved: Saved): AsyncIterable<T> {
  return reader.stream<T>(saved.keys.map((_, task) => savedBy(saved, task)));
}

/** One kind of section, from each block that holds some of the sorted vertices, with their positions in the block. */
async function* blocksHolding<T extends object>(
  reader: Reader,
  graph: Graph,
  kind: string,
  vertices: Int32Array,
): AsyncGenerator<[section: T, positions: Int32Array]> {
  const within = (block: Block): Int32Array =>
    vertices.subarray(lowerBound(vertices, block.from), lowerBound(vertices, block.to));
  const blocks = graph.blocks.filter((block) => within(block).length > 0);
  let next = 0;
  for await (const section of reader.stream<T>(blockRefs(graph, blocks, kind))) {
    const block = blocks[next++];
    const positions = within(block).slice();
    for (let i = 0; i < positions.length; i++) positions[i] -= block.from;
    yield [section, positions];
  }
}

/** The degrees of the sorted vertices. */
export async function gatherDegrees(reader: Reader, graph: Graph, vertices: Int32Array): Promise<Int32Array> {
  const degrees = new Int32Array(vertices.length);
  let at = 0;
  for await (const [{ lower, higher }, positions] of blocksHolding<Degrees>(reader, graph, 'degrees', vertices)) {
    for (let i = 0; i < positions.length; i++) degrees[at++] = lower[positions[i]] + higher[positions[i]];
  }
  return degrees;
}

/** What the blocks say of the sorted vertices: their positions in the order of the ids or, if placed, their numbers. */
export async function gatherColumn(
  reader: Reader,
  graph: Graph,
  kind: 'order' | 'numbers',
  vertices: Int32Array,
): Promise<Int32Array> {
  const column = new Int32Array(vertices.length);
  let at = 0;
  for await (const [{ values }, positions] of blocksHolding<{ values: Int32Array }>(reader, graph, kind, vertices)) {
    for (let i = 0; i < positions.length; i++) column[at++] = values[positions[i]];
  }
  return column;
}

/** The ids of the sorted vertices. */
export async function gatherIds(reader: Reader, graph: Graph, vertices: Int32Array): Promise<Ids> {
  const lists: Ids[] = [];
  for await (const [ids, positions] of blocksHolding<Ids>(reader, graph, 'ids', vertices)) {
    lists.push(positions.length === ids.codes.length ? ids : pickIds(ids, positions));
  }
  return concatenateIds(lists);
}

/** Fetches the ids of vertices in any order, and replaces each vertex by its id's position. Negative values stay. */
export async function nameVertices(reader: Reader, graph: Graph, ...lists: Int32Array[]): Promise<Ids> {
  const set = new VertexSet(graph.vertices);
  for (const list of lists) set.addAll(list);
  const ids = await gatherIds(reader, graph, set.seal());
  for (const list of lists) set.rankAll(list);
  return ids;
}

/** For each id, the vertex in the range that has it, or -1. */
export async function findVertices(
  reader: Reader,
  graph: Graph,
  range: Range,
  wanted: readonly string[],
): Promise<number[]> {
  const sought = idsOf(wanted);
  const order = [...wanted.keys()].sort((a, b) => compareIds(sought, a, sought, b));
  const found = wanted.map(() => -1);
  let vertex = range.from;
  for await (const ids of reader.stream<Ids>(blockRefs(graph, blocksIn(graph, range), 'ids'))) {
    for (let i = 0; i < ids.codes.length; i++, vertex++) {
      let low = 0;
      for (let high = order.length; low < high; ) {
        const middle = (low + high) >>> 1;
        if (compareIds(sought, order[middle], ids, i) < 0) low = middle + 1;
        else high = middle;
      }
      for (; low < order.length && compareIds(sought, order[low], ids, i) === 0; low++) found[order[low]] = vertex;
    }
  }
  return found;
}
