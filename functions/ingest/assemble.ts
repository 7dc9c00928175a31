/**
 * From pieces of rows to a stored graph, in four supersteps. No worker sees more than its share of rows or ids. A lone
 * piece of a file needs none of them: see `whole/`.
 */
import type { Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { shardCount } from '../graph/cuts.ts';
import type { Graph } from '../graph/graph.ts';
import { buildBlocks } from './build.ts';
import { chooseSplitters, dealIds, placeIds, startsOf } from './dictionary.ts';
import { type Assembly, buildBytesPerArc, columnsFor, planLayout } from './layout.ts';
import type { BuiltGraph, Pieces } from './pieces.ts';
import { routeRows } from './route.ts';

export const MOST_VERTICES = 2 ** 31 - 1024;

export interface Assembled {
  readonly graph: Graph;
  /** Only of a directed graph. */
  readonly arcs?: number;
  readonly rows: number;
  readonly selfLoops: number;
}

export async function assembleGraph(run: Run, pieces: Pieces, assembly: Assembly): Promise<Assembled> {
  const { reports } = pieces;
  if (reports[0].whole) run.discard(pieces.outcome);
  const { arcs, ...graph } = reports[0].whole ?? (await exchangePieces(run, pieces, assembly));
  return {
    graph,
    arcs,
    rows: sum(reports.map((report) => report.rows)),
    selfLoops: sum(reports.map((report) => report.selfLoops)),
  };
}

async function exchangePieces(run: Run, pieces: Pieces, { weights, keep }: Assembly): Promise<BuiltGraph> {
  const { reports, weighted, directed } = pieces;
  const columns = columnsFor(pieces, weights);
  const bytes = sum(reports.map(({ rows, ids, idBytes }) => 16 * rows + 8 * ids + idBytes));
  const dealt = await run.superstep(
    dealIds,
    reports.length,
    { bytes, splitters: chooseSplitters(reports) },
    pieces.outcome,
  );
  const placed = await run.superstep(placeIds, reports.length, { bytes }, dealt);

  const { classes, firstNumbers, vertices } = startsOf(placed.result);
  if (vertices > MOST_VERTICES)
    throw new InputError(`The graph has ${vertices} vertices. The limit is ${MOST_VERTICES}.`);
  const layout = planLayout(run, placed.result, buildBytesPerArc(weighted, columns), reports.length);
  const idsBefore = [0];
  for (const range of reports.keys())
    idsBefore.push(idsBefore[range] + sum(placed.result.map((totals) => totals.vertices[range])));
  const routed = await run.superstep(
    routeRows,
    reports.length,
    { bytes, classes, firstNumbers, idsBefore, ...layout, directed },
    placed,
  );
  const args = { ...layout, bytes, vertices, directed, weighted, columns, keep };
  const built = await run.superstep(buildBlocks, shardCount(layout.cuts), args, routed);
  run.discard(built);
  return { ...built.result, gaps: routed.result };
}
