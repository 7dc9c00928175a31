/** The first superstep of an update: one worker reads the batch, and stores what it comes to as a layer of changes. */

import type { Piece } from '../algorithms/sssp/pieces.ts';
import {
  type ArcChanges,
  type Changes,
  pickChanges,
  sliceChanges,
  type Way,
} from '../algorithms/sssp/repair/network.ts';
import { defineStep, type Task } from '../engine/contract.ts';
import { concatenate, IntList, orderPairs, pick } from '../graph/arrays.ts';
import { byOwner, type Cuts } from '../graph/cuts.ts';
import { type Graph, IN, OUT } from '../graph/graph.ts';
import type { InputLocation } from '../ingest/read/index.ts';
import { splitByOwner } from '../program/scatter.ts';
import { type Batch, readBatchFile } from './batch-file.ts';
import { type Absences, addAbsence, NO_ABSENCES, type Touched } from './count-edges.ts';
import { numberIds, storeIds, UNKNOWN } from './number-ids.ts';
import type { AddedBlock } from './snapshot.ts';

interface TakeArgs {
  readonly input: InputLocation;
  readonly graph: Graph;
  readonly added: readonly AddedBlock[];
  /** Of the graph before the batch. New vertices go to the last shard. */
  readonly cuts: Cuts;
  readonly ignoresWeights: boolean;
}

export interface Taken {
  readonly layer: Changes;
  /** All of them, earlier batches' included. */
  readonly added: readonly AddedBlock[];
  readonly insertions: number;
  readonly deletions: number;
  readonly selfLoops: number;
  readonly ignoredWeights: number;
  /** Those that the batch shows by itself. */
  readonly absences: Absences;
}

/** The last change to each edge, from its tail or, if the graph is undirected, its lower end. */
interface Folded extends ArcChanges {
  /** The line of the edge's first change if that is a deletion, which needs the edge to be there. Otherwise 0. */
  readonly expecting: Int32Array;
}

export const takeBatch = defineStep({
  name: 'update.read',
  async map(task, { input, graph, added, cuts, ignoresWeights }: TakeArgs): Promise<Taken> {
    const batch = await readBatchFile(task, input, ignoresWeights);
    const { ends, added: fresh } = await numberIds(task, graph, batch);
    const { folded, ...counts } = fold(batch, ends, graph.directed);
    const widened = cuts.with(-1, graph.vertices + fresh.codes.length);
    sendTouched(task, folded, graph.directed, widened);
    const deletions = batch.weights.filter((weight) => weight === Infinity).length;
    return {
      ...counts,
      layer: await storeLayer(task, folded, graph.directed, widened),
      added: await storeIds(task, graph, added, fresh),
      insertions: batch.weights.length - deletions,
      deletions,
      ignoredWeights: batch.ignoredWeights,
    };
  },
  reduce: ([taken]: Taken[]): Taken => taken,
});

function fold(
  { weights, lines }: Batch,
  ends: Int32Array,
  directed: boolean,
): { folded: Folded; absences: Absences; selfLoops: number } {
  const [changes, tails, heads] = [new IntList(), new IntList(), new IntList()];
  let absences = NO_ABSENCES;
  let selfLoops = 0;
  for (let change = 0; change < weights.length; change++) {
    const u = ends[2 * change];
    const v = ends[2 * change + 1];
    if (u === UNKNOWN || v === UNKNOWN) absences = addAbsence(absences, lines[change]);
    else if (u === v) selfLoops++;
    else {
      changes.push(change);
      tails.push(directed ? u : Math.min(u, v));
      heads.push(directed ? v : Math.max(u, v));
    }
  }
  const all = sorted(tails.view(), heads.view(), pick(weights, changes.view()));
  const sortedLines = pick(pick(lines, changes.view()), all.order);
  const [lasts, expecting] = [new IntList(), new IntList()];
  for (let at = 0; at < sortedLines.length; at++) {
    const isRepeat =
      at > 0 && all.vertices[at] === all.vertices[at - 1] && all.neighbours[at] === all.neighbours[at - 1];
    const isDeletion = all.weights[at] === Infinity;
    if (isRepeat) {
      if (isDeletion && all.weights[at - 1] === Infinity) absences = addAbsence(absences, sortedLines[at]);
      lasts.values[lasts.length - 1] = at;
    } else {
      lasts.push(at);
      expecting.push(isDeletion ? sortedLines[at] : 0);
    }
  }
  return { folded: { ...pickChanges(all, lasts.view()), expecting: expecting.view() }, absences, selfLoops };
}

function sorted(
  vertices: Int32Array,
  neighbours: Int32Array,
  weights: Float64Array,
): ArcChanges & { order: Int32Array } {
  const order = orderPairs(vertices, neighbours);
  return { ...pickChanges({ vertices, neighbours, weights }, order), order };
}

/** Each edge goes to the shard of its lower end. */
function sendTouched(task: Task, folded: Folded, directed: boolean, cuts: Cuts): void {
  const { vertices, neighbours } = folded;
  const lows = directed ? vertices.map((vertex, i) => Math.min(vertex, neighbours[i])) : vertices;
  const highs = directed ? vertices.map((vertex, i) => Math.max(vertex, neighbours[i])) : neighbours;
  const all = directed ? sorted(lows, highs, folded.weights) : { ...folded, order: undefined };
  const expecting = all.order ? pick(folded.expecting, all.order) : folded.expecting;
  const directions = new Uint8Array(vertices.length).fill(OUT);
  if (all.order)
    for (let i = 0; i < directions.length; i++) if (vertices[all.order[i]] !== all.vertices[i]) directions[i] = IN;
  const rows = { keys: all.vertices, neighbours: all.neighbours, weights: all.weights, directions, expecting };
  for (const [shard, { keys, ...columns }] of splitByOwner(cuts, rows)) {
    task.send(shard, { vertices: keys, ...columns } satisfies Touched);
  }
}

async function storeLayer(task: Task, folded: ArcChanges, directed: boolean, cuts: Cuts): Promise<Changes> {
  const { vertices, neighbours, weights } = folded;
  if (vertices.length === 0) return { outward: [], inward: [] };
  const lists: Partial<Record<Way, ArcChanges>> = directed
    ? { outward: folded, inward: sorted(neighbours, vertices, weights) }
    : {
        outward: sorted(
          concatenate([vertices, neighbours], vertices),
          concatenate([neighbours, vertices], vertices),
          concatenate([weights, weights], weights),
        ),
      };
  const parts = Object.entries(lists).flatMap(([way, list]) =>
    [...byOwner(cuts, list.vertices)].map(([, start, end]) => {
      const range = { from: list.vertices[start], to: list.vertices[end - 1] + 1 };
      return { way, range, section: `${way}/${range.from}`, changes: sliceChanges(list, start, end) };
    }),
  );
  const sections = parts.map(({ section, changes }) => [section, changes] as const);
  const key = await task.write('snapshot/changes', sections, { keep: true });
  const piecesOf = (way: Way): Piece[] =>
    parts
      .filter((part) => part.way === way)
      .map(({ section, range, changes }) => ({ key, section, ...range, count: changes.vertices.length }));
  return { outward: piecesOf('outward'), inward: piecesOf('inward') };
}
