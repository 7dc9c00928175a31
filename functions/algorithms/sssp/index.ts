/** Shortest paths from one source or several. Weights are finite and not negative. */
import * as z from 'zod';
import { defineStep, type Run } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { planTasks } from '../../engine/planner.ts';
import { type Cuts, cutByWork, rangeOf, shardCount } from '../../graph/cuts.ts';
import { findVertices } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { suggestIds } from '../../graph/similar-ids.ts';
import { type Analysis, countOf, formatCount } from '../analysis.ts';
import { option } from '../options.ts';
import { type PathFindings, tendForest } from './forest.ts';
import { growTrees, type Tree } from './grow.ts';
import { NO_CHANGES } from './network.ts';

const MOST_SOURCES = 100;

function readSources(given: unknown): string[] | undefined {
  const ids = [given].flat();
  const isId = (id: unknown): boolean => (typeof id === 'string' && id !== '') || Number.isSafeInteger(id);
  return ids.length > 0 && ids.every(isId) ? [...new Set(ids.map(String))] : undefined;
}

const options = z
  .object({
    source: option(
      { description: 'the vertex that paths start from; repeat the flag for several', value: 'ID', repeatable: true },
      'a vertex id, or a list of them',
      readSources,
    ),
  })
  .refine(({ source }) => source !== undefined, 'sssp needs a vertex to start from. Name it with --source ID.')
  .refine(
    ({ source = [] }) => source.length <= MOST_SOURCES,
    `sssp takes at most ${MOST_SOURCES} sources. Share them among several runs.`,
  );

/** The job takes `trees` out of the summary, and makes the first snapshot of them. */
export interface FirstPaths extends PathFindings {
  readonly trees?: readonly Tree[];
}

interface FindArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly sources: readonly string[];
}

const findSources = defineStep({
  name: 'sssp.find',
  map: (task, { graph, cuts, sources }: FindArgs): Promise<number[]> =>
    findVertices(task, graph, rangeOf(cuts, task.index), sources),
  reduce: (reports: number[][], { sources }: FindArgs): number[] =>
    sources.map((_, i) => Math.max(...reports.map((found) => found[i]))),
});

async function plantTrees(run: Run, graph: Graph, sources: readonly string[]): Promise<Tree[]> {
  const tasks = planTasks(run, { bytes: () => 0, seconds: graph.vertices / 2e7 });
  const cuts = cutByWork(graph, tasks, (block) => block.to - block.from);
  const { result } = await run.superstep(findSources, shardCount(cuts), { graph, cuts, sources });
  const unknown = sources.find((_, i) => result[i] < 0);
  if (unknown === undefined)
    return sources.map((source, i) => ({ source, vertex: result[i], labels: [], doubtful: [] }));
  const remedies = [
    await suggestIds(run, graph, unknown),
    unknown.includes(',') && 'For several sources, repeat the option: --source a --source b.',
  ];
  const remedy = remedies.filter(Boolean).join(' ') || 'Give its id exactly as the input spells it.';
  throw new InputError(`The source ${JSON.stringify(unknown)} is not a vertex of the graph. ${remedy}`);
}

export const sssp: Analysis<z.infer<typeof options>, FirstPaths> = {
  name: 'sssp',
  description: 'shortest paths from a source, which `graphstep update` keeps current',
  methods: ['dijkstra'],
  options,
  needs: () => ({
    direction: true,
    weights: 'least',
    weightsByDefault: true,
    nonNegativeWeights: true,
    keepGraph: true,
  }),
  async run(run, graph, { source = [] }): Promise<FirstPaths> {
    const { found, trees } = await tendForest(
      run,
      { graph, changes: NO_CHANGES },
      await plantTrees(run, graph, source),
      {
        grow: (place, wave) => growTrees(run, place, wave),
        isUpdate: false,
        keep: 'all',
        exact: true,
      },
    );
    return { ...found, trees };
  },
  describe({ sources, reached, maxDistance, exact, changed }): string {
    const counted =
      sources.length === 1
        ? `${formatCount(reached)} reached from ${sources[0].source}`
        : `${formatCount(reached)} paths from ${sources.length} sources`;
    const parts = [`${counted}, the farthest at ${Number(maxDistance.toPrecision(12))}`];
    if (changed !== undefined) parts.push(`${countOf(changed, 'distance')} changed`);
    return [...parts, ...(exact ? [] : ['not exact'])].join('; ');
  },
};
