/** Finds the vertices that a batch names, by streaming the graph's ids past a table of the batch's own. */
import type { Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { IntList, sequence } from '../graph/arrays.ts';
import { blockRefs, type Graph, sectionName } from '../graph/graph.ts';
import { compareIds, concatenateIds, type Ids, pickIds } from '../graph/ids.ts';
import { MOST_VERTICES } from '../ingest/assemble.ts';
import { IdIndex } from '../tables/id-lists.ts';
import type { Batch } from './batch-file.ts';
import type { AddedBlock } from './snapshot.ts';

export const UNKNOWN = -1;
/** A last block with fewer ids than this is written again with the new ones, so that small batches add few blocks. */
const SMALL_BLOCK = 1 << 10;
const LARGEST_BLOCK = 1 << 15;

/** For each of the ids that the index has, sets `numbers` at its first position. Returns how many that was. */
function match(index: IdIndex, ids: Ids, firstNumber: number, numbers: Int32Array): number {
  const positions = index.findAll(ids);
  let found = 0;
  for (let i = 0; i < positions.length; i++) {
    if (positions[i] < 0) continue;
    numbers[positions[i]] = firstNumber + i;
    found++;
  }
  return found;
}

export interface Numbered {
  /** The vertex of each of the batch's ids. `UNKNOWN` for one that is not in the graph and that only deletions name. */
  readonly ends: Int32Array;
  /** The ids of the vertices that the batch adds, in the order of their numbers, which follow the graph's. */
  readonly added: Ids;
}

export async function numberIds(task: Task, graph: Graph, { ids, weights }: Batch): Promise<Numbered> {
  const index = new IdIndex(ids);
  const firsts = index.findAll(ids);
  const ends = new Int32Array(firsts.length).fill(UNKNOWN);
  let [next, missing] = [0, firsts.filter((first, i) => first === i).length];
  for await (const stored of task.stream<Ids>(blockRefs(graph, graph.blocks, 'ids'))) {
    missing -= match(index, stored, graph.blocks[next++].from, ends);
    if (missing === 0) break;
  }
  const fresh = new IntList();
  for (let i = 0; i < firsts.length; i++) {
    if (ends[firsts[i]] !== UNKNOWN || weights[i >> 1] === Infinity) continue;
    ends[firsts[i]] = graph.vertices;
    fresh.push(firsts[i]);
  }
  if (graph.vertices + fresh.length > MOST_VERTICES) {
    throw new InputError(`The batch would take the graph past its limit of ${MOST_VERTICES} vertices.`);
  }
  const order = fresh.view().sort((a, b) => compareIds(ids, a, ids, b));
  for (let rank = 0; rank < order.length; rank++) ends[order[rank]] = graph.vertices + rank;
  for (let i = 0; i < firsts.length; i++) ends[i] = ends[firsts[i]];
  return { ends, added: pickIds(ids, order) };
}

/** Stores the ids of new vertices. Returns all the added blocks, old and new. */
export async function storeIds(
  task: Task,
  graph: Graph,
  before: readonly AddedBlock[],
  fresh: Ids,
): Promise<AddedBlock[]> {
  const kept = [...before];
  if (fresh.codes.length === 0) return kept;
  const last = kept.at(-1);
  const reopened = last && last.to - last.from < SMALL_BLOCK ? kept.pop() : undefined;
  const earlier = reopened ? [await task.read<Ids>({ key: reopened.key, section: sectionName('ids', reopened) })] : [];
  const ids = concatenateIds([...earlier, fresh]);
  const first = reopened?.from ?? graph.vertices;
  for (let start = 0; start < ids.codes.length; start += LARGEST_BLOCK) {
    const end = Math.min(ids.codes.length, start + LARGEST_BLOCK);
    const range = { from: first + start, to: first + end };
    const block = pickIds(ids, sequence(start, end));
    const key = await task.write('snapshot/ids', [[sectionName('ids', range), block]], { keep: true });
    kept.push({ key, ...range, idBytes: block.bytes.length });
  }
  return kept;
}
