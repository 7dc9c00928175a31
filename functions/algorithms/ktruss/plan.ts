/** Cuts the graph into shards, measures their neighbourhoods, and splits those that do not fit. */

import type { Outcome, Run } from '../../engine/contract.ts';
import { TaskTooLarge } from '../../engine/errors.ts';
import { largest, sum } from '../../engine/fold.ts';
import { MB } from '../../engine/memory.ts';
import { MOST_TASKS, planShards } from '../../engine/planner.ts';
import { type Cuts, cutByWork, measureShards, shardCount } from '../../graph/cuts.ts';
import { edgeCutsOf } from '../../graph/edge-values.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { STREAMED_ARCS_PER_SECOND, streamedBytes } from '../../graph/stream.ts';
import type { ShardedWork, Traffic } from '../../program/cost.ts';
import { type Swept, sweep } from '../../program/sweep.ts';
import { bytesOf } from './neighbourhood.ts';
import { type Cut, type Layout, type Stored, type Surveyed, survey } from './survey.ts';
import { countCuts } from './vertex-triangles.ts';

/** A first guess. It errs low: a shard too many costs every superstep, and one too few only a second triangle pass. */
const GHOSTS_PER_EDGE = 1.5;
/** An edge costs about as much as this many wedges. */
const EDGE_WORK = 300;
/** Of `workOf`, on one core: to count supports, and to peel one shard with no ghosts. */
const WORK_PER_SECOND = { counting: 2.2e9, peeling: 5.5e8 } as const;
/** What a round reads and writes for each edge that its shards hold, and what it takes to index that edge. */
const ROUND = { bytes: 2.5, seconds: 3e-8 } as const;

export interface Survey extends Layout {
  readonly shards: readonly Stored[];
  readonly triangles: number;
  /** Which vertices' triangle counts each shard totals. */
  readonly countCuts: Cuts;
  /** Its chain holds each shard's neighbourhood, its support, and the estimates that follow from that. */
  readonly last: Outcome;
}

/** A shard closes the wedges at its vertices, and the paths through them. */
const workOf = ({ from, to, higher, wedges, paths }: Block): number => EDGE_WORK * higher + wedges + paths + to - from;

/** On several shards, the first two rounds peel every edge that they hold, and later ones follow a few falls. */
function loadsOf(graph: Graph, shards: number): Traffic[] {
  const work = sum(graph.blocks.map(workOf));
  const copies = Math.min(shards, 1 + GHOSTS_PER_EDGE * Math.sqrt(shards - 1));
  const held = copies * graph.edges;
  const round = { moved: ROUND.bytes * held, written: (ROUND.bytes * held) / 5, gets: shards * (shards + 4), waits: 3 };
  const later = Math.log2(shards) * Math.min(3, 0.8 * Math.log2(1 + graph.edges / 1e4));
  const peeling = (Math.sqrt(copies) * work) / WORK_PER_SECOND.peeling;
  return [
    {
      seconds:
        (Math.min(shards, 2) * work) / WORK_PER_SECOND.counting + (shards * graph.edges) / STREAMED_ARCS_PER_SECOND,
      moved: (1 + shards) * streamedBytes(graph, 'higher') + round.moved,
      written: round.moved,
      gets: 2 * shards * (graph.parts.length + 1),
      waits: 2,
    },
    { ...round, supersteps: Math.min(shards, 2), seconds: peeling },
    { ...round, supersteps: Math.round(later), seconds: ROUND.seconds * held },
  ];
}

/** As a rule one shard if the graph fits a worker: several would each repeat much of the work, and take more supersteps. */
export function planTrusses(run: Run, graph: Graph): ShardedWork {
  const bytes = (shards: number): number => {
    const owned = largest(measureShards(graph, cutByWork(graph, shards, workOf), (block) => block.higher));
    const ghosts = Math.min(graph.edges - owned, GHOSTS_PER_EDGE * owned);
    return bytesOf({ owned, ghosts, vertices: Math.min(graph.vertices, 2 * owned + graph.vertices / shards) });
  };
  // Past one shard a block, more only adds empty ones.
  const shards = planShards(run, {
    bytes: (count) => (count > graph.blocks.length ? 0 : bytes(count)),
    loads: (count) => loadsOf(graph, count),
  });
  return { cuts: cutByWork(graph, shards, workOf), tasks: shards, loads: loadsOf(graph, shards), held: bytes(shards) };
}

function firstLayout(run: Run, graph: Graph): Layout {
  const { cuts } = planTrusses(run, graph);
  return { cuts, edgeCuts: edgeCutsOf(graph, cuts) };
}

function surveyShards(run: Run, graph: Graph, layout: Layout): Promise<Swept<Surveyed>> {
  const shards = shardCount(layout.cuts);
  const seconds = sum(graph.blocks.map(workOf)) / WORK_PER_SECOND.counting / shards;
  return sweep(run, survey, shards, { graph, ...layout, seconds });
}

function splitLayout({ cuts, edgeCuts }: Layout, reports: readonly Surveyed[]): Layout {
  const starts = cuts.flatMap((vertex, shard): Cut[] => {
    const report = reports[shard];
    if (report?.state !== 'too-large') return [[vertex, edgeCuts[shard]]];
    if (report.splits.length > 0) return [[vertex, edgeCuts[shard]], ...report.splits];
    throw new TaskTooLarge(`the triangles of one vertex need ${Math.ceil(report.bytes / MB)} MB`);
  });
  if (starts.length > MOST_TASKS + 1) throw new TaskTooLarge(`its triangles need more than ${MOST_TASKS} shards`);
  return { cuts: starts.map(([vertex]) => vertex), edgeCuts: starts.map(([, edge]) => edge) };
}

export async function surveyGraph(run: Run, graph: Graph): Promise<Survey> {
  for (let layout = firstLayout(run, graph); ; ) {
    const { reports, last } = await surveyShards(run, graph, layout);
    const shards = reports.filter((report) => report.state === 'stored');
    if (shards.length === reports.length) {
      const triangles = Number(shards.reduce((total, shard) => total + BigInt(shard.supports), 0n) / 3n);
      const maxEstimate = largest(shards.map((shard) => shard.highest));
      run.trace({ triangles, ghosts: sum(shards.map((shard) => shard.ghosts)), maxEstimate });
      return { ...layout, shards, triangles, countCuts: countCuts(graph, layout.cuts), last };
    }
    run.trace({ tooLarge: reports.length - shards.length });
    run.discard(last);
    layout = splitLayout(layout, reports);
    if (run.settings.shards !== undefined) {
      run.warn(`ktruss took more than --shards ${run.settings.shards}: a shard did not fit a worker's memory.`);
    }
  }
}
