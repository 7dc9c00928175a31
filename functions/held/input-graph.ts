/** The graph that a job starts from: read from files, or kept by an earlier run. */
import type { GraphNeeds } from '../algorithms/analysis.ts';
import type { Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import type { Graph } from '../graph/graph.ts';
import { type Assembled, assembleGraph } from '../ingest/assemble.ts';
import type { Assembly } from '../ingest/layout.ts';
import {
  type InputLocation,
  type ReadOptions,
  readInput,
  repeatsWarning,
  type Unused,
  type VertexList,
  type Wants,
} from '../ingest/read/index.ts';
import { countOf } from '../program/numbers.ts';
import type { GraphSummary } from '../results/summary.ts';
import { type HeldGraph, openKeptGraph } from './kept-graph.ts';

export interface InputGraph extends HeldGraph {
  /** How it was read. */
  readonly input: object;
  readonly unused: Unused;
}

export function wantsOf(needs: readonly GraphNeeds[]): Wants {
  const weights = needs.some((need) => need.weightsByDefault) ? 'by-default' : 'if-asked';
  return {
    weights: needs.some((need) => need.weights) ? weights : 'never',
    nonNegative: needs.some((need) => need.nonNegativeWeights),
    direction: needs.some((need) => need.direction),
  };
}

export const foldsOf = (needs: readonly GraphNeeds[], mayBeWeighted = true): Assembly['weights'] => [
  ...new Set(needs.flatMap((need) => (mayBeWeighted || !need.ignoresRepeats ? (need.weights ?? []) : []))),
];

export function summarizeGraph({ graph, arcs, rows, selfLoops }: Assembled): GraphSummary {
  const { vertices, edges, maxDegree, degrees } = graph;
  return { vertices, edges, arcs, maxDegree, rows, duplicates: rows - selfLoops - (arcs ?? edges), selfLoops, degrees };
}

export async function loadInput(
  run: Run,
  input: InputLocation,
  read: ReadOptions,
  needs: readonly GraphNeeds[],
  listed?: VertexList,
): Promise<InputGraph> {
  const name = input.label ?? input.key;
  const kept = await openKeptGraph(run, input, read, needs);
  if (kept) {
    const unused = { weights: kept.graph.weighted && !kept.usesWeights ? 'weight' : undefined };
    return { ...kept, unused, input: { name, format: 'kept graph', directed: kept.graph.directed } };
  }

  // An analysis that will not see the weights has no say on their sign.
  const asked = needs.map((need) =>
    need.weightsByDefault || read.weight ? need : { ...need, nonNegativeWeights: false },
  );
  const keep = needs.some((need) => need.keepGraph);
  const assembly = (weighted: boolean): Assembly => ({ weights: foldsOf(needs, weighted), keep });
  const { pieces, summary, unused, isGuessed } = await readInput(run, input, read, wantsOf(asked), listed, assembly);
  if (summary.filteredRows && pieces.reports.every((report) => report.rows === 0)) {
    throw new InputError(
      `--where holds for none of the ${countOf(summary.filteredRows, 'row')} of ${name}. Check its values and their case.`,
    );
  }
  if (pieces.reports.every((report) => report.ids === 0)) {
    throw new InputError(`${name} has no edges. Each line should hold two vertex ids.`);
  }
  const assembled = await assembleGraph(run, pieces, assembly(pieces.weighted));
  const { graph } = assembled;
  const doubt = isGuessed && repeatsWarning(summary, { ...graph, rows: assembled.rows });
  if (doubt) run.warn(doubt);
  return { graph, usesWeights: read.weight !== undefined, summary: summarizeGraph(assembled), input: summary, unused };
}

/** The graph without weights that were read for some other analysis. */
export function viewFor({ graph, usesWeights }: Pick<HeldGraph, 'graph' | 'usesWeights'>, need: GraphNeeds): Graph {
  if (!graph.weighted || need.weightsByDefault || (need.weights && usesWeights)) return graph;
  return { ...graph, weighted: false, columns: graph.directed ? { direction: 1 } : {} };
}
