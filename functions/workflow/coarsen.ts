/**
 * Contracts each label's vertices to one. A shard sums its own edges by pair of labels and sends the sums to a task that
 * the first label picks, which adds them up. So what is assembled is one row for each edge of the coarse graph.
 */

import { heldBytes } from '../engine/bundle.ts';
import { defineStep, type Run, savedBy, type Task } from '../engine/contract.ts';
import { nothing } from '../engine/fold.ts';
import { collect } from '../engine/read-ahead.ts';
import { lowerBound, orderOf, pick, sequence } from '../graph/arrays.ts';
import { byOwner, type Cuts, shardCount } from '../graph/cuts.ts';
import { gatherValues } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import { concatenateIds, type Ids, pickIds } from '../graph/ids.ts';
import { mix } from '../graph/random.ts';
import { VertexSet } from '../graph/vertex-set.ts';
import type { HeldGraph } from '../held/kept-graph.ts';
import type { Assembly } from '../ingest/layout.ts';
import { type PieceReport, savePiece } from '../ingest/pieces.ts';
import { RowCollector } from '../ingest/row-collector.ts';
import { defineChannel, joinRows } from '../program/scatter.ts';
import { TableWriter } from '../results/table-writer.ts';
import type { JoinedLabels, LabelNames } from '../tables/join.ts';
import { assembleDerived, coderFor, planDerivation } from './derive.ts';
import { loadOwnEdges, withTotalsOnly } from './edges.ts';

/** For pairs of labels, the weight between them and, for a label paired with itself, its vertices. */
interface Sums {
  readonly firsts: Int32Array;
  readonly seconds: Int32Array;
  readonly weights: Float64Array;
  readonly sizes: Int32Array;
}

interface CoarsenArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly labels: JoinedLabels;
  readonly table: string;
}

const BYTES_PER_SUM = 64;

const blankSums = (length: number): Sums => ({
  firsts: new Int32Array(length),
  seconds: new Int32Array(length),
  weights: new Float64Array(length),
  sizes: new Int32Array(length),
});

/** A row's key is the task that adds it up. */
const partialSums = defineChannel<Sums>('coarsen.sums');

/** One entry for each pair among the first `length`, in order. */
function merge({ firsts, seconds, weights, sizes }: Sums, length: number): Sums {
  const bySecond = orderOf(seconds.subarray(0, length));
  const order = pick(bySecond, orderOf(pick(firsts, bySecond)));
  const isNew = (i: number): boolean =>
    i === 0 || firsts[order[i]] !== firsts[order[i - 1]] || seconds[order[i]] !== seconds[order[i - 1]];
  let pairs = 0;
  for (let i = 0; i < length; i++) if (isNew(i)) pairs++;
  const merged = blankSums(pairs);
  for (let i = 0, at = -1; i < length; i++) {
    if (isNew(i)) at++;
    merged.firsts[at] = firsts[order[i]];
    merged.seconds[at] = seconds[order[i]];
    merged.weights[at] += weights[order[i]];
    merged.sizes[at] += sizes[order[i]];
  }
  return merged;
}

const sumShard = defineStep({
  name: 'coarsen.sum',
  async map(task, { graph, cuts, labels: { values } }: CoarsenArgs): Promise<null> {
    const own = await loadOwnEdges(task, graph, cuts);
    const { first, last, offsets, neighbours, total } = own;
    const labels = await gatherValues<Int32Array>(task, values, own.vertices);
    task.reserve(heldBytes(own) + BYTES_PER_SUM * (neighbours.length + last - first));
    const sums = blankSums(neighbours.length + last - first);
    let length = 0;
    for (let u = first; u < last; u++) {
      const label = labels[u];
      if (label < 0) continue;
      const inner = length++;
      sums.firsts[inner] = sums.seconds[inner] = label;
      sums.sizes[inner] = 1;
      for (let edge = offsets[u - first]; edge < offsets[u - first + 1]; edge++) {
        const other = labels[neighbours[edge]];
        if (other < 0) continue;
        const at = other === label ? inner : length++;
        const isInOrder = graph.directed || label < other;
        sums.firsts[at] = isInOrder ? label : other;
        sums.seconds[at] = isInOrder ? other : label;
        sums.weights[at] += total ? total[edge] : 1;
      }
    }
    const merged = merge(sums, length);
    // Labels are mostly hubs, so their owners would not share the work.
    const adders = merged.firsts.map((label) => (mix(label) >>> 0) % shardCount(cuts));
    partialSums.scatter(task, [...sequence(0, shardCount(cuts) + 1)], { keys: adders, ...merged });
    return null;
  },
  reduce: nothing,
});

/** The names of the sorted labels. */
async function gatherNames(task: Task, { values, names }: JoinedLabels, labels: Int32Array): Promise<Ids> {
  const lists: Ids[] = [];
  const runs = [...byOwner(values.cuts, labels)];
  for await (const owned of task.stream<LabelNames>(runs.map(([shard]) => savedBy(names, shard)))) {
    const [, start, end] = runs[lists.length];
    lists.push(
      pickIds(
        owned,
        labels.subarray(start, end).map((label) => lowerBound(owned.labels, label)),
      ),
    );
  }
  return concatenateIds(lists);
}

const addSums = defineStep({
  name: 'coarsen.add',
  async map(task, { graph, labels, table }: CoarsenArgs): Promise<PieceReport> {
    const inbox = await collect(partialSums.receive(task));
    task.reserve(4 * heldBytes(inbox));
    const all = joinRows(inbox) ?? blankSums(0);
    const { firsts, seconds, weights, sizes } = merge(all, all.firsts.length);
    const set = new VertexSet(graph.vertices).addAll(firsts).addAll(seconds);
    const names = await gatherNames(task, labels, set.seal());
    const collector = new RowCollector(task, true);
    const codeOf = coderFor(collector, names);
    const writer = new TableWriter(task, table, [
      { name: 'vertex', type: 'text' },
      { name: 'size', type: 'integer' },
      { name: 'internal_weight', type: 'real' },
    ]);
    for (let i = 0; i < firsts.length; i++) {
      const label = set.rank(firsts[i]);
      if (firsts[i] !== seconds[i]) {
        collector.addEdge(codeOf(label), codeOf(set.rank(seconds[i])), weights[i]);
        continue;
      }
      collector.addVertex(codeOf(label));
      writer.id(names, label);
      writer.number(sizes[i]);
      writer.number(weights[i]);
      writer.endRow();
      if (writer.isFull) await writer.flush();
    }
    await writer.close();
    return savePiece(task, collector);
  },
  reduce: (reports: PieceReport[]): PieceReport[] => reports,
});

/** Also writes `table`, with each label's size and the weight of the edges inside it. */
export async function coarsenGraph(
  run: Run,
  whole: Graph,
  labels: JoinedLabels,
  table: string,
  folds: Assembly['weights'],
): Promise<HeldGraph> {
  const graph = withTotalsOnly(whole);
  const cuts = planDerivation(run, graph);
  const args = { graph, cuts, labels, table };
  const summed = await run.superstep(sumShard, shardCount(cuts), args);
  const outcome = await run.superstep(addSums, shardCount(cuts), args, summed);
  return assembleDerived(run, { outcome, reports: outcome.result, weighted: true, directed: graph.directed }, folds);
}
