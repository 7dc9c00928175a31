/** Shortest paths from one source or several. Weights are finite and not negative. */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { resultsPrefix } from '../../engine/keys.ts';
import { shardCount } from '../../graph/cuts.ts';
import { converge, shardsFor } from '../../program/converge.ts';
import { locate } from '../../program/locate.ts';
import { countOf, formatCount } from '../../program/numbers.ts';
import { option, readIds } from '../../program/options.ts';
import type { Sharding } from '../../program/shard.ts';
import type { Analysis } from '../analysis.ts';
import { cost } from './cost.ts';
import { growTrees } from './dijkstra.ts';
import { CUMULATIVE_TABLE, PATHS_TABLE } from './export.ts';
import { describePath, view } from './findings.ts';
import { growAndExport, type PathFindings, TREES_AT_ONCE } from './forest.ts';
import type { Grown, LabelFields, Tree } from './labels.ts';
import { PATH_TABLE } from './path.ts';

const MOST_SOURCES = 100;

const options = z
  .object({
    source: option(
      { description: 'the vertex that paths start from; repeat the flag for several', value: 'ID', repeatable: true },
      'a vertex id, or a list of them',
      readIds,
    ),
    target: option({ description: 'also write a shortest path to this vertex', value: 'ID' }, 'a vertex id', (given) =>
      Array.isArray(given) ? undefined : readIds(given)?.[0],
    ),
  })
  .refine(({ source }) => source !== undefined, 'sssp needs a vertex to start from. Name it with --source ID.')
  .refine(
    ({ source = [] }) => source.length <= MOST_SOURCES,
    `sssp takes at most ${MOST_SOURCES} sources. Share them among several runs.`,
  );

const adviseOnCommas = (id: string): string | undefined =>
  id.includes(',') ? 'For several sources, repeat the option: --source a --source b.' : undefined;

async function grow(run: Run, { graph, cuts }: Sharding, trees: readonly Tree[]): Promise<Grown> {
  const sources = trees.map(({ vertex }) => vertex);
  const { values, last } = await converge(run, graph, growTrees, sources, {
    cuts,
    trace: ({ totals }) => ({ marked: 0, settled: totals.settled }),
  });
  const fieldsOf = (i: number): LabelFields => ({
    distances: values('distances', i),
    levels: values('levels', i),
    parents: values('parents', i),
  });
  return { chain: last, trees: trees.map((tree, i) => ({ ...tree, fields: fieldsOf(i) })) };
}

export const sssp: Analysis<z.infer<typeof options>, PathFindings> = {
  name: 'sssp',
  description: 'shortest paths from a source, which `graphstep update` keeps current',
  otherNames: ['bfs', 'shortest-paths', 'paths', 'distances'],
  methods: ['dijkstra'],
  options,
  tables: ({ source = [], target }) => [
    PATHS_TABLE,
    source.length > 1 && CUMULATIVE_TABLE,
    target !== undefined && PATH_TABLE,
  ],
  isUpdatable: true,
  view,
  cost,
  needs: () => ({
    direction: true,
    weights: 'least',
    weightsByDefault: true,
    nonNegativeWeights: true,
    keepGraph: true,
  }),
  async run(run, graph, { source = [], target: id }): Promise<PathFindings> {
    const vertices = await locate(run, graph, source, 'source', adviseOnCommas);
    const target = id === undefined ? undefined : { id, vertex: (await locate(run, graph, [id], 'target'))[0] };
    const bare = source.map(
      (name, i): Tree => ({ source: name, vertex: vertices[i], target, labels: [], doubtful: [] }),
    );
    // Updates go on from the placed copy, so it is kept wherever the graph is.
    const keep = graph.parts[0].startsWith(resultsPrefix(run.id));
    const sharding = await shardsFor(run, graph, growTrees, vertices.slice(0, TREES_AT_ONCE), { keep });
    const { found, trees } = await growAndExport(run, { placed: sharding.graph, numbered: graph }, bare, {
      grow: (some) => grow(run, sharding, some),
      shards: shardCount(sharding.cuts),
      isUpdate: false,
      keep: 'all',
      exact: true,
    });
    const keys = new Set(trees.flatMap(({ labels }) => labels.map(({ key }) => key)));
    return {
      ...found,
      retained: { state: trees, keys: [...keys], placed: sharding.graph.placement && sharding.graph },
    };
  },
  describe({ sources, reached, maxDistance, exact, changed, paths }): string {
    const counted =
      sources.length === 1
        ? `${formatCount(reached)} reached from ${sources[0].source}`
        : `${formatCount(reached)} paths from ${sources.length} sources`;
    const parts = [`${counted}, the farthest at ${Number(maxDistance.toPrecision(12))}`];
    if (paths?.length === 1) parts.push(describePath(paths[0]));
    if (changed !== undefined) parts.push(`${countOf(changed, 'distance')} changed`);
    return [...parts, ...(exact ? [] : ['not exact'])].join('; ');
  },
};
