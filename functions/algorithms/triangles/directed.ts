/**
 * Directed clustering, as LDBC Graphalytics defines it: the arcs among a vertex's k neighbours, over k(k - 1). Each of
 * its triangles gives one such arc, and a second if the far edge points both ways. So only those edges are looked for.
 */
import { heldBytes } from '../../engine/bundle.ts';
import type { Run } from '../../engine/contract.ts';
import { type Lists, loadAdjacency, loadColumns } from '../../graph/adjacency.ts';
import { lowerBound, sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import { type Graph, IN, OUT, type Range } from '../../graph/graph.ts';
import { keepArcs } from '../../program/lists.ts';
import { type Meeting, type MeetingCost, type MeetingPlace, meetPieces, planMeeting } from '../../program/pieces.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';

/** Taking a third of the edges to point both ways. */
const PATHS_PER_SECOND = 1e9;

export const DIRECTED_COST: MeetingCost = {
  ownBytes: ({ from, to, lower, higher }) => 4 * (lower + higher) + 40 * (to - from),
  pieceBytes: ({ from, to, higher }) => 6 * higher + 16 * (to - from),
  savedBytesPerVertex: 8,
  seconds: ({ lower, higher, wedges }) => (10 * (lower + higher) + 3 * wedges) / PATHS_PER_SECOND,
};

/** The arcs counted so far, and at the end the coefficients. */
const savedValues = defineState<{ values: Float64Array }>('triangles.directed');

/** The edges that point both ways from the piece's vertices to higher ones, between the vertices of a list. */
function countMutual(list: Int32Array, piece: Range, { offsets, neighbours }: Lists, marks: Int32Array): number {
  const [start, end] = [lowerBound(list, piece.from), lowerBound(list, piece.to)];
  if (start === end) return 0;
  for (let i = start; i < list.length; i++) marks[list[i] >> 5] |= 1 << list[i];
  let count = 0;
  for (let i = start; i < end; i++) {
    const u = list[i] - piece.from;
    for (let arc = offsets[u], last = offsets[u + 1]; arc < last; arc++)
      count += (marks[neighbours[arc] >> 5] >>> neighbours[arc]) & 1;
  }
  for (let i = start; i < list.length; i++) marks[list[i] >> 5] = 0;
  return count;
}

const countArcs = defineSweep<Meeting & { triangles: VertexValues }, MeetingPlace>({
  name: 'triangles.directed',
  async work(task, args, place) {
    const { graph, cuts, triangles } = args;
    const range = rangeOf(cuts, task.index);
    const start = async (): Promise<{ values: Float64Array }> => ({
      values: new Float64Array(await gatherValues(task, triangles, sequence(range.from, range.to))),
    });
    const [own, { values }] = await Promise.all([
      loadAdjacency(task, graph, range, 'both'),
      place ? savedValues.restore(task) : start(),
    ]);
    const listOf = (v: number): Int32Array => own.neighbours.subarray(own.offsets[v], own.offsets[v + 1]);
    const marks = new Int32Array(Math.ceil(graph.vertices / 32));
    const next = await meetPieces(task, args, place, async (piece) => {
      const { offsets, columns } = await loadColumns(task, graph, piece, 'higher', ['neighbours', 'direction']);
      task.reserve(heldBytes([own, values, marks, offsets, columns]));
      const isMutual = columns.direction.map((direction) => (direction === (OUT | IN) ? 1 : 0));
      const mutual = keepArcs({ offsets, neighbours: columns.neighbours }, isMutual, 1, true);
      return (v) => {
        values[v] += countMutual(listOf(v), piece, mutual, marks);
        return own.offsets[v + 1] - own.offsets[v];
      };
    });
    for (let v = 0; !next && v < values.length; v++) {
      const degree = own.offsets[v + 1] - own.offsets[v];
      if (degree > 1) values[v] /= degree * (degree - 1);
    }
    savedValues.save(task, { values });
    return { next };
  },
});

export async function directedClustering(run: Run, graph: Graph, triangles: VertexValues): Promise<VertexValues> {
  const { meeting } = planMeeting(run, graph, DIRECTED_COST);
  const { last } = await sweep(run, countArcs, shardCount(meeting.cuts), { ...meeting, triangles });
  return { cuts: meeting.cuts, saved: savedValues.savedIn(last) };
}
