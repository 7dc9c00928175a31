/** The sphere of radius j around a vertex: the vertices within j hops of it, itself included, and all edges among them. */

import * as z from 'zod';
import { defineStep, type Outcome, type Run } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { largest } from '../../engine/fold.ts';
import { planTasks, taskMemory } from '../../engine/planner.ts';
import { type Cuts, cutByWork, planCuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import { edgeCutsOf } from '../../graph/edge-values.ts';
import { findVertices, vertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { mergeProgress, type Progress, progressOf, sweep } from '../../graph/sweep.ts';
import { loadTwoWayShard } from '../../graph/two-way-shard.ts';
import { countOf, countOfVertices } from '../../program/numbers.ts';
import { option, wholeNumber } from '../../program/options.ts';
import { suggestIds } from '../../program/similar-ids.ts';
import { exportEdges } from '../../results/edge-table.ts';
import { exportVertices, type TopVertex } from '../../results/vertex-table.ts';
import type { Analysis } from '../analysis.ts';
import { type PathWork, warnOfManyPaths } from '../huge-work.ts';
import { type SphereFindings, view } from './findings.ts';
import { GROUP_SIZE, SphereGroup } from './group.ts';
import { openSizes, runWave, seed } from './waves.ts';

/** A cautious rate, for keeping a wave inside the time limit. */
const ARCS_PER_SECOND = 2e7;
/** The share of a task's memory and time that a wave aims for. The next may find larger spheres than the last. */
const WAVE_SHARE = 0.2;
const MOST_WAVE_GROWTH = 16;
/** A vertex's saved triple and its messages, in lists with room to grow, for two supersteps. */
const BYTES_PER_MEMBER = 60;

/** From radius 2 on. The rate is that of a star, where all the centres of a group share each visit. */
const ALL_SPHERES: PathWork = {
  name: 'sphere',
  pathsPerSecond: 2e8,
  cheaper: 'It is far cheaper to ask for one sphere with --center ID, or for --radius 1.',
};

const options = z
  .object({
    radius: wholeNumber('how many hops a sphere reaches', 1),
    center: option(
      { description: 'only the sphere of this vertex, and its edges as a table', value: 'ID' },
      'a vertex id',
      (given) => (typeof given === 'string' || typeof given === 'number' ? String(given) : undefined),
    ),
  })
  .refine(({ radius }) => radius !== undefined, 'sphere needs --radius, as in --radius 2.');

/** With one shard nothing need be sent. Each task has the graph, and takes a range of centres. */
const measureAlone = defineStep({
  name: 'sphere.measure',
  async map(task, { graph, cuts, radius }: { graph: Graph; cuts: Cuts; radius: number }): Promise<Progress> {
    const range = rangeOf(cuts, task.index);
    const shard = await loadTwoWayShard(task, graph, { from: 0, to: graph.vertices }, false);
    const [vertices, edges] = await openSizes(task, range);
    const group = new SphereGroup(shard);
    let from = (await task.restore<{ from: number }>('place'))?.from ?? range.from;
    for (let goesOn = true; goesOn && from < range.to; from += GROUP_SIZE) {
      seed(group, shard, { from, to: Math.min(range.to, from + GROUP_SIZE) });
      for (let hops = 0; hops < radius && group.frontier.length > 0; hops++) group.hop();
      group.count(vertices, edges, from - range.from);
      group.clear();
      goesOn = !task.shouldYield();
    }
    task.save('place', { from });
    return progressOf(task, from >= range.to);
  },
  reduce: mergeProgress,
});

const findCenter = defineStep({
  name: 'sphere.find',
  map: async (task, { graph, cuts, center }: { graph: Graph; cuts: Cuts; center: string }): Promise<number> =>
    (await findVertices(task, graph, rangeOf(cuts, task.index), [center]))[0],
  reduce: (reports: number[]): number => Math.max(...reports),
});

/** Hubs go first: theirs are the largest spheres, so what one wave measures is a safe guide to the size of the next. */
async function measureInWaves(run: Run, graph: Graph, cuts: Cuts, radius: number): Promise<Outcome> {
  const room = WAVE_SHARE * taskMemory(run);
  const mostWork = WAVE_SHARE * run.settings.workerSeconds * ARCS_PER_SECOND;
  let groups = Math.min(room / (BYTES_PER_MEMBER * graph.vertices), mostWork / (2 * graph.edges + 1));
  let last: Outcome | undefined;
  for (let to = graph.vertices; to > 0; ) {
    groups = Math.max(1, Math.floor(groups / run.spread));
    const from = Math.max(0, to - groups * GROUP_SIZE);
    const wave = await runWave(run, { graph, cuts, centres: { from, to } }, radius, last);
    groups *= Math.min(MOST_WAVE_GROWTH, room / (wave.load.bytes + 1), mostWork / (wave.load.work + 1));
    last = wave.last;
    to = from;
  }
  return last as Outcome;
}

async function exportSizes(run: Run, graph: Graph, cuts: Cuts, sized: Outcome): Promise<readonly TopVertex[]> {
  const columns = ['vertices', 'edges'].map((name) => ({
    name,
    type: 'integer' as const,
    values: vertexValues(cuts, sized, name),
  }));
  return (await exportVertices(run, graph, { name: 'sphere', columns, atLeast: 1 })).top;
}

async function oneSphere(run: Run, graph: Graph, cuts: Cuts, radius: number, center: string): Promise<SphereFindings> {
  const { result: vertex } = await run.superstep(findCenter, shardCount(cuts), { graph, cuts, center });
  if (vertex < 0) {
    const remedy = (await suggestIds(run, graph, center)) ?? 'Ids must match exactly.';
    throw new InputError(`--center ${center} is not a vertex of the graph. ${remedy}`);
  }
  const { last } = await runWave(run, { graph, cuts, centres: { from: vertex, to: vertex + 1 }, marks: true }, radius);
  const top = await exportSizes(run, graph, cuts, last);
  const keep = { values: { edgeCuts: edgeCutsOf(graph, cuts), saved: last.saved('edges inside') }, atLeast: 1 };
  const { rows: edges } = await exportEdges(run, graph, { name: 'sphere-edges', columns: [], keep });
  return {
    shards: shardCount(cuts),
    radius,
    top,
    center,
    vertices: top[0].value,
    edges,
    selection: vertexValues(cuts, last, 'inside'),
  };
}

export const sphere: Analysis<z.infer<typeof options>, SphereFindings> = {
  name: 'sphere',
  description: 'the size of the neighbourhood within some hops of every vertex, or of one',
  otherNames: ['ego', 'k-hop'],
  methods: ['bit-parallel'],
  options,
  tables: ({ center }) => ['sphere', center !== undefined && 'sphere-edges'],
  gives: { of: 'selection', onlyWith: 'center' },
  view,
  async run(run, graph, { radius = 1, center }): Promise<SphereFindings> {
    const cuts = planCuts(run, graph, { bytesPerArc: 12, bytesPerVertex: 100, bytesPerGhost: 84 });
    const shards = shardCount(cuts);
    if (center !== undefined) return oneSphere(run, graph, cuts, radius, center);
    if (radius > 1) warnOfManyPaths(run, graph, ALL_SPHERES);
    if (shards > 1)
      return {
        shards,
        radius,
        top: await exportSizes(run, graph, cuts, await measureInWaves(run, graph, cuts, radius)),
      };
    const ranges = cutByWork(
      graph,
      planTasks(run, { bytes: () => 0, seconds: (graph.edges * 10 ** Math.min(3, radius)) / 2e8 }),
    );
    const rounds = await sweep(run, measureAlone, { graph, cuts: ranges, radius });
    return { shards, radius, top: await exportSizes(run, graph, ranges, rounds[rounds.length - 1]) };
  },
  describe: ({ radius, top, center, vertices = 0, edges = 0 }): string =>
    center === undefined
      ? `the largest of radius ${radius} has ${countOfVertices(largest(top.map(({ value }) => value)))}`
      : `${countOfVertices(vertices)} and ${countOf(edges, 'edge')} within ${radius} of ${center}`,
};
