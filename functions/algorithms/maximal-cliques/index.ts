/** The cliques that no vertex can be added to, or only one of the largest. */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { cutByWork } from '../../graph/cuts.ts';
import { gatherIds } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { idAt } from '../../graph/ids.ts';
import { listingCost } from '../../graph/listing-cost.ts';
import type { Cost } from '../../program/cost.ts';
import { countOfVertices, formatCount } from '../../program/numbers.ts';
import { toggle, wholeNumber } from '../../program/options.ts';
import { smallTableWork } from '../../results/cost.ts';
import { exportSmallTable } from '../../results/small-table.ts';
import type { Analysis, IdleOptions } from '../analysis.ts';
import { planSearch, planSearchWork, searchWork } from '../cliques/search.ts';
import { checkListing, idleListing, listingOptions } from '../listing.ts';
import type { Clique } from './clique.ts';
import { type MaximalFindings, view } from './findings.ts';
import { findMaximum } from './maximum.ts';
import { countMaximal, LIST_COLUMNS, LIST_TABLE, listMaximal } from './steps.ts';

const DEFAULT_MIN_SIZE = 3;

const options = z.object({
  'min-size': wholeNumber(`leave out cliques of fewer than N vertices (default: ${DEFAULT_MIN_SIZE})`, 1),
  maximum: toggle('find only one largest clique, which is much faster'),
  ...listingOptions,
});

type Options = z.infer<typeof options>;

function nameClique(run: Run, graph: Graph, clique: Clique): Promise<string[]> {
  return run.once('maximum clique', async (reader) => {
    const ids = await gatherIds(reader, graph, Int32Array.from(clique));
    return clique.map((_, i) => idAt(ids, i));
  });
}

async function findOne(run: Run, graph: Graph, minSize: number): Promise<MaximalFindings> {
  // The bounds leave little to do beyond building the neighbourhoods.
  const plan = planSearch(run, graph, 0);
  const maximum = await nameClique(run, graph, await findMaximum(run, plan, minSize));
  await exportSmallTable(run, { name: LIST_TABLE, columns: LIST_COLUMNS, rows: maximum.map((id) => [1, id]) });
  return { shards: plan.shards, method: 'branch-and-bound', minSize, maxSize: maximum.length, maximum };
}

async function findAll(run: Run, graph: Graph, minSize: number, given: Options): Promise<MaximalFindings> {
  const { shards } = planSearch(run, graph, Infinity);
  const args = { graph, shards, minSize, cuts: given.list ? cutByWork(graph, shards, searchWork) : undefined };
  const { bySize, byShard, largest } = await countMaximal(run, args);
  const rows = Object.entries(bySize);
  if (given.list) {
    checkListing('maximal cliques', sum(rows.map(([size, count]) => +size * count)), given['list-limit']);
    await listMaximal(run, { ...args, byShard, idBytes: listingCost(run, graph, 0).vertexBytes });
  }
  const columns = ['size', 'count'].map((name) => ({ name, type: 'integer' as const }));
  await exportSmallTable(run, { name: 'maximal-cliques', columns, rows });
  return {
    shards,
    minSize,
    count: `${sum(Object.values(bySize))}`,
    counts: Object.fromEntries(rows.map(([size, count]) => [size, `${count}`])),
    maxSize: largest.length,
    maximum: await nameClique(run, graph, largest),
  };
}

export const maximalCliques: Analysis<Options, MaximalFindings> = {
  name: 'maximal-cliques',
  description: 'the cliques that lie in no larger one, and a largest clique',
  methods: ['pivot'],
  options,
  tables: ({ list = false, maximum = false }) => [!maximum && 'maximal-cliques', (list || maximum) && LIST_TABLE],
  view,
  idle(given): IdleOptions {
    const reason = 'with --maximum, which always lists its one clique';
    return given.maximum ? { list: reason, 'list-limit': reason } : idleListing(given);
  },
  cost(run, graph, { maximum, list }): Cost {
    const search = planSearchWork(run, graph, maximum ? 0 : Infinity);
    return { shards: search.tasks, work: [search, smallTableWork], isRough: maximum || list };
  },
  run(run, graph, given): Promise<MaximalFindings> {
    const minSize = given['min-size'] ?? DEFAULT_MIN_SIZE;
    return given.maximum ? findOne(run, graph, minSize) : findAll(run, graph, minSize, given);
  },
  describe({ minSize, count, maxSize }): string {
    if (maxSize === 0) return `no clique of ${minSize} or more vertices`;
    if (count === undefined) return `the largest clique has ${countOfVertices(maxSize)}`;
    return `${formatCount(count)} of ${minSize} or more vertices; the largest has ${maxSize}`;
  },
};
