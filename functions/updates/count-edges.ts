/** Looks up the edges that a batch touches, to keep the count of edges and to find deletions of absent ones. */

import { positionsIn } from '../algorithms/sssp/pieces.ts';
import { type ArcChanges, type Network, readChanges, waysOf } from '../algorithms/sssp/repair/network.ts';
import { findArc } from '../algorithms/sssp/repair/shard-arcs.ts';
import { defineStep, type Task } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { collect } from '../engine/read-ahead.ts';
import { lowerBound } from '../graph/arrays.ts';
import { blockRefs, IN, OUT, type Range } from '../graph/graph.ts';
import { streamLists } from '../graph/stream.ts';

/** Deletions of edges that were not there. */
export interface Absences {
  readonly count: number;
  readonly firstLine?: number;
}

export const NO_ABSENCES: Absences = { count: 0 };

export function addAbsence({ count, firstLine }: Absences, line: number, more = 1): Absences {
  return { count: count + more, firstLine: Math.min(firstLine ?? line, line) };
}

export function mergeAbsences(a: Absences, b: Absences): Absences {
  return b.firstLine === undefined ? a : addAbsence(a, b.firstLine, b.count);
}

/** Arcs by their lower end. An undirected edge counts as `OUT`. */
export interface Touched extends ArcChanges {
  readonly directions: Uint8Array;
  /** The line of a deletion that needs the arc to have been there, or 0. */
  readonly expecting: Int32Array;
}

export interface EdgeCount {
  /** How many more edges the simple undirected graph has. */
  readonly gained: number;
  readonly gainedArcs: number;
  readonly absences: Absences;
}

const arcsOf = (directions: number): number => Math.sign(directions & OUT) + Math.sign(directions & IN);

export const countEdges = defineStep({
  name: 'update.check',
  async map(task, before: Network): Promise<EdgeCount> {
    const [touched] = await collect(task.inbox<Touched>());
    const { vertices, neighbours, weights, directions, expecting } = touched;
    const present = await storedDirections(task, before, touched);
    await applyChanges(task, before, touched, present);
    let absences = NO_ABSENCES;
    let [gained, gainedArcs] = [0, 0];
    for (let i = 0, now = 0; i < vertices.length; i++) {
      if (i === 0 || vertices[i] !== vertices[i - 1] || neighbours[i] !== neighbours[i - 1]) now = present[i];
      if (expecting[i] > 0 && !(present[i] & directions[i])) absences = addAbsence(absences, expecting[i]);
      const next = weights[i] === Infinity ? now & ~directions[i] : now | directions[i];
      gained += Math.sign(next) - Math.sign(now);
      gainedArcs += arcsOf(next) - arcsOf(now);
      now = next;
    }
    return { gained, gainedArcs, absences };
  },
  reduce: (reports: EdgeCount[]): EdgeCount => ({
    gained: sum(reports.map((report) => report.gained)),
    gainedArcs: sum(reports.map((report) => report.gainedArcs)),
    absences: reports.map((report) => report.absences).reduce(mergeAbsences),
  }),
});

/** For each pair, the directions in which the stored graph joins it. */
async function storedDirections(
  task: Task,
  { graph }: Network,
  { vertices, neighbours }: Touched,
): Promise<Uint8Array> {
  const present = new Uint8Array(vertices.length);
  const blocks = graph.blocks.filter(
    (block) => block.higher > 0 && vertices[lowerBound(vertices, block.from)] < block.to,
  );
  const refs = graph.directed ? blockRefs(graph, blocks, 'higher.direction') : [];
  const directions = task.stream<{ values: Uint8Array }>(refs)[Symbol.asyncIterator]();
  for await (const lists of streamLists(task, graph, blocks, 'higher')) {
    const values: Uint8Array | undefined = (await directions.next()).value?.values;
    const [start, end] = positionsIn(vertices, lists);
    for (let i = start; i < end; i++) {
      const arc = findArc(lists, vertices[i], neighbours[i]);
      if (arc >= 0) present[i] = values ? values[arc] : OUT;
    }
  }
  return present;
}

/** Corrects those directions by what earlier batches did. */
async function applyChanges(task: Task, network: Network, touched: Touched, present: Uint8Array): Promise<void> {
  const { vertices, neighbours } = touched;
  const range: Range = { from: vertices[0], to: vertices[vertices.length - 1] + 1 };
  for (const way of waysOf(network.graph)) {
    const changes = await readChanges(task, network.changes[way], range);
    const direction = way === 'outward' ? OUT : IN;
    for (let i = 0; i < vertices.length && changes.vertices.length > 0; i++) {
      const end = lowerBound(changes.vertices, vertices[i] + 1);
      const at = lowerBound(changes.neighbours, neighbours[i], lowerBound(changes.vertices, vertices[i]), end);
      if (at === end || changes.neighbours[at] !== neighbours[i]) continue;
      present[i] = changes.weights[at] === Infinity ? present[i] & ~direction : present[i] | direction;
    }
  }
}
