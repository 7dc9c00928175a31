/** The triangle pass: each shard counts the support of its edges, finds its ghosts, and stores its neighbourhood. */
import type { Task } from '../../engine/contract.ts';
import type { Adjacency } from '../../graph/adjacency.ts';
import { type Cuts, ownerOf, rangeOf } from '../../graph/cuts.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { loadHigherLists, streamHigherLists } from '../../graph/higher-lists.ts';
import { localize, type Shard } from '../../graph/shard.ts';
import { defineSweep, Pace } from '../../program/sweep.ts';
import { collectCredits } from '../triangles/credits.ts';
import { type Collected, GhostCollector } from './ghost-collector.ts';
import { boundOf, bytesOf, type Size, savedGhosts, savedLists, savedSupport, savedTruss } from './neighbourhood.ts';
import { SupportCounter } from './support.ts';
import { countCuts, creditEnds } from './vertex-triangles.ts';

/** The shards as ranges of vertices, and as the ranges of edges that those own. */
export interface Layout {
  readonly cuts: Cuts;
  readonly edgeCuts: Cuts;
}

export interface SurveyArgs extends Layout {
  readonly graph: Graph;
  /** About what a shard's pass takes on one core. */
  readonly seconds: number;
}

/** Where a shard starts. */
export type Cut = [vertex: number, edge: number];

export interface Stored extends Size {
  readonly state: 'stored';
  /** The sum of the owned edges' supports. */
  readonly supports: number;
  readonly highest: number;
}

export type Surveyed = Stored | { readonly state: 'too-large'; readonly bytes: number; readonly splits: Cut[] };

/** A pass that ran out of time. `next` is the first vertex not visited. */
interface PausedPass extends Collected {
  readonly support: Int32Array;
  readonly next: number;
  /** Ghosts that were counted and not kept, for want of memory. */
  readonly dropped: number;
}

export const survey = defineSweep<SurveyArgs, PausedPass, Surveyed>({
  name: 'ktruss.support',
  async receive(task, { graph, cuts }) {
    await collectCredits(task, countCuts(graph, cuts));
  },
  async work(task, args, before) {
    const { graph, cuts } = args;
    const shard = localize(graph, await loadHigherLists(task, graph, rangeOf(cuts, task.index)));
    task.reserve(bytesOf({ owned: shard.neighbours.length, ghosts: 0, vertices: shard.vertices.length }));
    const support = before?.support ?? new Int32Array(shard.neighbours.length);
    const collector = new GhostCollector(shard, before);
    const { next, dropped } = await countSupport(task, args, shard, support, collector, before);
    if (next < graph.vertices) return { next: { ...collector.collected(), support, next, dropped } };

    const { size } = collector;
    const bytes = bytesOf({ ...size, ghosts: size.ghosts + dropped });
    if (bytes > task.memory) {
      return { report: { state: 'too-large', bytes, splits: split(task, args, shard, support, bytes) } };
    }
    task.reserve(bytes);
    const { neighbourhood, ghosts } = collector.finish(cuts);
    const { bounds, supports, highest } = boundsOf(support);
    creditEnds(task, countCuts(graph, cuts), shard, support);
    savedLists.save(task, neighbourhood);
    savedGhosts.save(task, ghosts);
    savedTruss.save(task, { values: bounds });
    savedSupport.save(task, { values: support });
    return { report: { state: 'stored', ...size, supports, highest } };
  },
});

/** Streams the graph past the shard, from where the last task stopped. `next` is the first vertex not visited. */
async function countSupport(
  task: Task,
  { graph, cuts, edgeCuts, seconds }: SurveyArgs,
  shard: Shard,
  support: Int32Array,
  collector: GhostCollector,
  before?: PausedPass,
): Promise<{ next: number; dropped: number }> {
  let { next = 0, dropped = 0 } = before ?? {};
  if (support.length === 0) return { next: graph.vertices, dropped };
  const counter = new SupportCounter(task, shard, seconds);
  const pace = new Pace(task, support.length);
  // An arc of the block in hand is edge `arc + shift` of its owner.
  let shift = 0;
  let isFull = dropped > 0;
  const addSupport = (_vertex: number, arc: number, _target: number, triangles: number): void => {
    support[arc + shift] += triangles;
  };
  const addGhost = (vertex: number, arc: number, target: number): void => {
    if (isFull) dropped++;
    else collector.add(vertex, target, arc + shift);
  };
  const visitBlock = (block: Adjacency, firstEdge: number): boolean => {
    for (next = Math.max(next, block.from); next < block.to; ) {
      const owner = ownerOf(cuts, next);
      shift = firstEdge - edgeCuts[owner];
      next = counter.visit(block, next, Math.min(block.to, cuts[owner + 1]));
      counter.forEachFound(owner === task.index ? addSupport : addGhost);
      isFull ||= bytesOf(collector.size) > task.memory;
      if (pace.isDue(counter.work)) return false;
    }
    return true;
  };

  const highest = shard.vertices[shard.vertices.length - 1];
  const isTouched = ({ from, to }: Block): boolean =>
    from <= highest && (to > highest || shard.set.rank(from) < shard.set.rank(to));
  const isWanted = (block: Block): boolean => block.to > next && (block.from < cuts[task.index] || isTouched(block));
  let isDone = true;
  for await (const block of streamHigherLists(task, graph, isWanted)) {
    isDone = visitBlock(block, block.firstEdge);
    if (!isDone) break;
  }
  counter.addTo(support);
  return { next: isDone ? graph.vertices : next, dropped };
}

function boundsOf(support: Int32Array): { bounds: Uint16Array; supports: number; highest: number } {
  const bounds = new Uint16Array(support.length);
  let supports = 0;
  let highest = 0;
  for (let edge = 0; edge < support.length; edge++) {
    bounds[edge] = boundOf(support[edge]);
    supports += support[edge];
    if (bounds[edge] > highest) highest = bounds[edge];
  }
  return { bounds, supports, highest };
}

/**
 * Cuts a shard that does not fit into pieces with equally many triangles. The pieces share many of their ghosts,
 * so they must be more than the excess alone suggests.
 */
function split(task: Task, { cuts, edgeCuts }: Layout, shard: Shard, support: Int32Array, bytes: number): Cut[] {
  const { offsets, last } = shard;
  const pieces = Math.min(16, Math.ceil(1.5 * (bytes / task.memory) ** 2));
  const total = support.reduce((work, triangles) => work + triangles + 1, 0);
  const splits: Cut[] = [];
  for (let v = 0, work = 0, taken = 0; v < last; v++, taken += work) {
    work = 0;
    for (let edge = offsets[v]; edge < offsets[v + 1]; edge++) work += support[edge] + 1;
    if (work === 0 || taken === 0 || taken + work / 2 < total / pieces) continue;
    splits.push([cuts[task.index] + v, edgeCuts[task.index] + offsets[v]]);
    taken = 0;
  }
  return splits;
}
