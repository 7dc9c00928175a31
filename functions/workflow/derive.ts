/**
 * Makes a graph from part of another. Shards hand their edges to ingest's assembly as numbers, so nothing is written as
 * text or parsed, and the new graph is numbered by its own degrees.
 */
import { heldBytes } from '../engine/bundle.ts';
import { defineStep, type Run, savedBy, type Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { type Cuts, cutByWork, shardCount } from '../graph/cuts.ts';
import { gatherIds, gatherValues, type VertexValues } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import type { Ids } from '../graph/ids.ts';
import { summarizeGraph } from '../held/input-graph.ts';
import type { HeldGraph } from '../held/kept-graph.ts';
import { assembleGraph } from '../ingest/assemble.ts';
import type { Assembly } from '../ingest/layout.ts';
import { type PieceReport, type Pieces, planPieces, savePiece } from '../ingest/pieces.ts';
import { RowCollector } from '../ingest/row-collector.ts';
import { type JoinedPairs, joinPairs, type PairJoin, type Pairs } from '../tables/join.ts';
import type { Table } from '../tables/table.ts';
import { idBytesPerVertex, loadOwnEdges, type OwnEdges, ownEdgeWork } from './edges.ts';

const UNCODED = -(2 ** 31);

/** The vertices whose value is `label` or, with `isNegated`, those whose value is not. */
export interface VertexChoice {
  readonly values: VertexValues;
  readonly label: number;
  readonly isNegated?: boolean;
}

export interface EdgeChoice extends Pick<PairJoin, 'columns'> {
  readonly table: Table;
  /** Every vertex, and the edges that are not listed. Otherwise the listed edges and their ends. */
  readonly isNegated?: boolean;
}

export interface Derivation {
  readonly vertices?: VertexChoice;
  readonly edges?: EdgeChoice;
  /** Each edge gets one weight: the sum of its rows' weights, or their number. */
  readonly sumsWeights?: boolean;
  readonly folds: Assembly['weights'];
}

interface DeriveArgs {
  /** With only the columns to pass on. */
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly vertices?: VertexChoice;
  readonly edges?: { readonly pairs: JoinedPairs['saved']; readonly isNegated?: boolean };
}

interface Derived {
  readonly piece: PieceReport;
  readonly edges: number;
  /** Distinct listed pairs that are not edges. */
  readonly absent: number;
}

/** Gives the collector's code for each of the ids, and enters only those that are asked for. */
export function coderFor(collector: RowCollector, { codes, offsets, bytes }: Ids): (i: number) => number {
  const known = codes.map((code) => (code < 0 ? UNCODED : code));
  return (i) => {
    if (known[i] === UNCODED) known[i] = collector.code(bytes, offsets[~codes[i]], offsets[~codes[i] + 1]);
    return known[i];
  };
}

/** 1 for each of the shard's edges that the sorted pairs list. */
function markListed(own: OwnEdges, { firsts, seconds }: Pairs): { isListed: Uint8Array; absent: number } {
  const { vertices, first, offsets, neighbours } = own;
  const isListed = new Uint8Array(neighbours.length);
  let absent = 0;
  for (let row = 0, edge = 0; row < firsts.length; row++) {
    if (firsts[row] === firsts[row - 1] && seconds[row] === seconds[row - 1]) continue;
    const list = firsts[row] - vertices[first];
    edge = Math.max(edge, offsets[list]);
    while (edge < offsets[list + 1] && vertices[neighbours[edge]] < seconds[row]) edge++;
    if (edge < offsets[list + 1] && vertices[neighbours[edge]] === seconds[row]) isListed[edge] = 1;
    else absent++;
  }
  return { isListed, absent };
}

async function markChosen(task: Task, vertices: Int32Array, choice?: VertexChoice): Promise<Uint8Array> {
  const isChosen = new Uint8Array(vertices.length).fill(1);
  if (!choice) return isChosen;
  const values = await gatherValues(task, choice.values, vertices);
  return isChosen.map((_, v) => Number((values[v] === choice.label) !== Boolean(choice.isNegated)));
}

const deriveRows = defineStep({
  name: 'derive.rows',
  async map(task, { graph, cuts, vertices: choice, edges: listing }: DeriveArgs): Promise<Derived> {
    const own = await loadOwnEdges(task, graph, cuts);
    const { vertices, first, last, offsets, neighbours, total, least } = own;
    const isChosen = await markChosen(task, vertices, choice);
    const marks = listing && markListed(own, await task.read<Pairs>(savedBy(listing.pairs, task.index)));
    const unwanted = listing?.isNegated ? 1 : 0;
    const ids = await gatherIds(task, graph, vertices);
    const held = heldBytes([own, ids, marks]) + 5 * vertices.length;
    const weights = least ?? total;
    const collector = new RowCollector({ reserve: (bytes) => task.reserve(held + bytes) }, weights !== undefined);
    const codeOf = coderFor(collector, ids);
    let edges = 0;
    for (let u = first; u < last; u++) {
      if (!isChosen[u]) continue;
      if (!listing || listing.isNegated) collector.addVertex(codeOf(u));
      for (let edge = offsets[u - first]; edge < offsets[u - first + 1]; edge++) {
        const v = neighbours[edge];
        if (!isChosen[v] || marks?.isListed[edge] === unwanted) continue;
        edges++;
        collector.addEdge(codeOf(u), codeOf(v), weights?.[edge]);
        // A second row makes up the total, and leaves the least as it was.
        if (least && total && total[edge] !== least[edge]) {
          collector.addEdge(codeOf(u), codeOf(v), total[edge] - least[edge]);
        }
      }
    }
    return { piece: savePiece(task, collector), edges, absent: marks?.absent ?? 0 };
  },
  reduce: (reports: Derived[]): Derived[] => reports,
});

/** Shards that can each make a piece from their own edges. */
export function planDerivation(run: Run, graph: Graph): Cuts {
  const work = ownEdgeWork(graph);
  const estimate = { rows: sum(graph.blocks.map(work)), idBytesPerRow: 2 * idBytesPerVertex(graph), attributed: true };
  return cutByWork(graph, planPieces(run, estimate), work);
}

export async function assembleDerived(run: Run, pieces: Pieces, folds: Assembly['weights']): Promise<HeldGraph> {
  if (pieces.reports.every((report) => report.ids === 0)) throw new InputError('its graph would have no vertices.');
  const assembled = await assembleGraph(run, pieces, { weights: folds, keep: false });
  return { graph: assembled.graph, usesWeights: pieces.weighted, summary: summarizeGraph(assembled) };
}

export async function deriveGraph(run: Run, source: HeldGraph, derivation: Derivation): Promise<HeldGraph> {
  const { vertices, edges: choice, sumsWeights, folds } = derivation;
  const { directed, weighted } = source.graph;
  const carried = sumsWeights ? (['total'] as const) : folds.filter((fold) => source.graph.columns[fold]);
  const graph = { ...source.graph, columns: Object.fromEntries(carried.map((f) => [f, source.graph.columns[f]])) };
  const cuts = planDerivation(run, graph);
  const joined = choice && (await joinPairs(run, graph, choice.table, { ...choice, cuts, isUnordered: !directed }));
  const edges = joined && { pairs: joined.saved, isNegated: choice.isNegated };
  const outcome = await run.superstep(deriveRows, shardCount(cuts), { graph, cuts, vertices, edges });
  const absent = sum(outcome.result.map((report) => report.absent));
  if (absent > 0) {
    run.warn(
      `${choice?.table.name} lists ${absent === 1 ? 'a pair that is no edge' : `${absent} pairs that are no edges`}.`,
    );
  }

  // Without weights, `total` counts an edge's rows, and travels as if it were one.
  const isWeighted = sumsWeights || (weighted && carried.length > 0);
  const pieces = { outcome, reports: outcome.result.map(({ piece }) => piece), weighted: carried.length > 0, directed };
  const made = await assembleDerived(run, pieces, isWeighted ? folds : folds.filter((fold) => fold === 'total'));
  const rows = sum(outcome.result.map((report) => report.edges));
  return {
    graph: { ...made.graph, weighted: isWeighted },
    usesWeights: sumsWeights || source.usesWeights,
    summary: { ...made.summary, rows, duplicates: rows - (made.summary.arcs ?? made.graph.edges) },
  };
}
