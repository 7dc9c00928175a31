/** Gives each piece's rows their vertex numbers, and sends each row to the builders of both its ends. */
import { defineStep, type Task } from '../engine/contract.ts';
import { nothing } from '../engine/fold.ts';
import { arrayLike, offsetsOf, orderByKey, pick, sequence } from '../graph/arrays.ts';
import { byOwner, type Cuts } from '../graph/cuts.ts';
import { type Ids, pickIds } from '../graph/ids.ts';
import type { Weights } from '../graph/weights.ts';
import { CLASSES, type Places, type RangeVertices } from './dictionary.ts';
import type { PieceEdges, PieceIds } from './pieces.ts';

export interface RouteArgs {
  /** The classes that occur, and for each the first number that each dictionary range gives out. */
  readonly classes: readonly number[];
  readonly firstNumbers: readonly (readonly number[])[];
  /** The builders' ranges. */
  readonly cuts: Cuts;
  readonly directed: boolean;
}

/** One piece's arcs from some of a builder's vertices: `counts[i]` of them from `vertices[i]`, in no order. */
export interface Fragment {
  readonly kind: 'arcs';
  readonly vertices: Int32Array;
  readonly counts: Int32Array;
  /** In a directed graph, `~neighbour` where the row enters the vertex. */
  readonly neighbours: Int32Array;
  readonly weights: Weights;
}

export interface Naming extends Ids {
  readonly kind: 'ids';
  readonly vertices: Int32Array;
}

export const routeRows = defineStep({
  name: 'ingest.route',
  async map(task, args: RouteArgs): Promise<null> {
    await sendIds(task, args);
    const { counts } = (await task.restore('ids')) as PieceIds;
    const numbers = new Int32Array(counts.length);
    const classes = new Uint16Array(counts.length);
    let at = 0;
    for await (const places of task.inbox<Places>()) {
      numbers.set(numbersOf(places, places.sender, args), at);
      classes.set(places.classes, at);
      at += places.classes.length;
    }
    const edges = (await task.restore('edges')) as PieceEdges;
    task.reserve(2 * edges.ends.byteLength + 3 * edges.weights.byteLength + 48 * counts.length);

    // Ids are in order, so sorting them by class puts them in the order of their numbers.
    const order = orderByKey(classes, CLASSES);
    const vertices = pick(numbers, order);
    const sortedCounts = pick(counts, order);
    const offsets = offsetsOf(sortedCounts);
    const { neighbours, weights } = scatter(edges, cursorsOf(order, offsets, numbers), args.directed ? -1 : 0);
    for (const [builder, start, end] of byOwner(args.cuts, vertices)) {
      const fragment: Fragment = {
        kind: 'arcs',
        vertices: vertices.subarray(start, end),
        counts: sortedCounts.subarray(start, end),
        neighbours: neighbours.subarray(offsets[start], offsets[end]),
        weights: weights.subarray(offsets[start], offsets[end]),
      };
      task.send(builder, fragment);
    }
    return null;
  },
  reduce: nothing,
});

function numbersOf({ classes, ranks }: Places, range: number, args: RouteArgs): Int32Array {
  const first = new Int32Array(CLASSES);
  for (const [i, cls] of args.classes.entries()) first[cls] = args.firstNumbers[i][range];
  const numbers = new Int32Array(ranks.length);
  for (let i = 0; i < numbers.length; i++) numbers[i] = first[classes[i]] + ranks[i];
  return numbers;
}

/** Task i is also dictionary range i, whose ids the builders store beside the arcs. */
async function sendIds(task: Task, args: RouteArgs): Promise<void> {
  const range = (await task.restore('vertices')) as RangeVertices;
  const vertices = numbersOf(range, task.index, args);
  for (const [builder, start, end] of byOwner(args.cuts, vertices)) {
    const naming: Naming = {
      kind: 'ids',
      vertices: vertices.subarray(start, end),
      ...pickIds(range, sequence(start, end)),
    };
    task.send(builder, naming);
  }
}

/** For each id, where its next arc goes and then its number: side by side, so both cost one cache miss. */
function cursorsOf(order: Int32Array, offsets: Int32Array, numbers: Int32Array): Int32Array {
  const cursors = new Int32Array(2 * order.length);
  for (let i = 0; i < order.length; i++) {
    cursors[2 * order[i]] = offsets[i];
    cursors[2 * order[i] + 1] = numbers[order[i]];
  }
  return cursors;
}

function scatter(edges: PieceEdges, cursors: Int32Array, entering: number): Pick<Fragment, 'neighbours' | 'weights'> {
  const { ends } = edges;
  const weighted = edges.weights.length > 0;
  const neighbours = new Int32Array(ends.length);
  const weights = arrayLike(edges.weights, weighted ? ends.length : 0);
  for (let at = 0; at < ends.length; at += 2) {
    const source = 2 * ends[at];
    const target = 2 * ends[at + 1];
    const out = cursors[source]++;
    const back = cursors[target]++;
    neighbours[out] = cursors[target + 1];
    neighbours[back] = cursors[source + 1] ^ entering;
    if (weighted) {
      weights[out] = edges.weights[at >> 1];
      weights[back] = edges.weights[at >> 1];
    }
  }
  return { neighbours, weights };
}
