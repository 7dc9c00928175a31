/** How many cliques there are of each size from 3 to k: exactly, or estimated from a sample. */

import * as z from 'zod';
import type { Column, Run } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { type ListingCost, listingCost } from '../../graph/listing-cost.ts';
import type { Cost } from '../../program/cost.ts';
import { countOf, formatCount } from '../../program/numbers.ts';
import { option, positiveNumber, toNumber, wholeNumber } from '../../program/options.ts';
import { smallTableWork } from '../../results/cost.ts';
import { exportSmallTable } from '../../results/small-table.ts';
import type { Analysis, IdleOptions } from '../analysis.ts';
import { checkListing, idleListing, listingOptions } from '../listing.ts';
import type { Counts } from './counts.ts';
import { countByExtension, planExtension } from './extend.ts';
import { type CliqueFindings, view } from './findings.ts';
import { LIST_TABLE, listCliques, listColumns } from './list.ts';
import { countByPivots } from './pivot.ts';
import { CONFIDENCE, estimateFrom, sampleCliques } from './sample.ts';
import { planSearch, planSearchWork } from './search.ts';

const LEAST_K = 3;
/** The results have a row for every size up to k. */
const MOST_K = 10_000;
const DEFAULT_SEED = 1;
/** A count with more digits may not fit the 64-bit integers of SQL engines. */
const MOST_INTEGER_DIGITS = 18;

const options = z
  .object({
    k: option<number | 'all'>(
      { description: 'count the cliques of 3 to N vertices, or of every size with "all"', value: 'N' },
      `a whole number from ${LEAST_K} to ${MOST_K}, or "all"`,
      (given) => {
        const k = toNumber(given);
        if (given === 'all') return given;
        return Number.isInteger(k) && k >= LEAST_K && k <= MOST_K ? k : undefined;
      },
    ),
    sample: positiveNumber('estimate the counts from this share of the edges', 'P', 1),
    seed: wholeNumber(`the seed of --sample (default: ${DEFAULT_SEED})`, 0),
    ...listingOptions,
  })
  .refine(({ k }) => k !== undefined, 'cliques needs a size: give --k 5, say, or --k all.')
  .refine(({ k, list }) => !list || k !== 'all', '--list writes the cliques of one size: give --k a number.')
  .refine(({ sample, list }) => !list || !sample, '--sample only estimates counts: leave out --sample or --list.');

type Options = z.infer<typeof options>;

/** No clique has more vertices than this. */
const sizeLimit = (graph: Graph, k: number | 'all'): number =>
  k === 'all' ? Math.max(LEAST_K, graph.maxDegree + 1) : k;

function sizesOf(counts: Counts, k: number | 'all'): number[] {
  const most = k === 'all' ? counts.findLastIndex((count) => count !== '0') : k;
  return Array.from({ length: Math.max(1, most - LEAST_K + 1) }, (_, i) => LEAST_K + i);
}

function exportCounts(run: Run, names: readonly string[], rows: string[][]): Promise<void> {
  const columns = names.map(
    (name, c): Column => ({ name, type: rows.some((row) => row[c].length > MOST_INTEGER_DIGITS) ? 'text' : 'integer' }),
  );
  return exportSmallTable(run, { name: 'cliques', columns, rows });
}

async function estimate(run: Run, graph: Graph, given: Options, probability: number): Promise<CliqueFindings> {
  const { k = 'all', seed = DEFAULT_SEED } = given;
  const limit = sizeLimit(graph, k);
  const plan = planSearch(run, graph, limit);
  const sample = await sampleCliques(run, { ...plan, k: limit, probability, seed });
  const estimates = sizesOf(sample.sums, k).map((size) => ({ size, ...estimateFrom(sample, size, probability) }));
  const rough = estimates.find(({ isRough }) => isRough);
  if (rough) {
    run.warn(
      `Too few sampled edges hold cliques of ${rough.size} or more vertices for their intervals to be trusted. ` +
        'Raise --sample, or count exactly.',
    );
  }
  const rows = estimates.map(({ size, count, low, high }) => [`${size}`, count, low, high ?? '']);
  await exportCounts(run, ['size', 'count', 'low', 'high'], rows);
  return {
    shards: plan.shards,
    k,
    exact: probability === 1,
    counts: Object.fromEntries(estimates.map(({ size, count }) => [size, count])),
    sample: { probability, seed, confidence: CONFIDENCE },
    intervals: Object.fromEntries(estimates.map(({ size, low, high }) => [size, { low, high }])),
  };
}

interface Method {
  readonly shards: number;
  count(): Promise<Counts>;
  list(cost: ListingCost): Promise<unknown>;
}

function byPivots(run: Run, graph: Graph, k: number): Method {
  const plan = planSearch(run, graph, k);
  return {
    shards: plan.shards,
    count: () => countByPivots(run, { ...plan, k }),
    list: (cost) => listCliques(run, { ...planSearch(run, graph, k, cost.seconds), k, idBytes: cost.vertexBytes }),
  };
}

function byExtension(run: Run, graph: Graph, k: number): Method {
  const cuts = planExtension(run, graph);
  return {
    shards: shardCount(cuts),
    count: () => countByExtension(run, { graph, cuts, k }),
    list: (cost) => countByExtension(run, { graph, cuts, k, list: { idBytes: cost.vertexBytes } }),
  };
}

export const cliques: Analysis<Options, CliqueFindings> = {
  name: 'cliques',
  description: 'the number of cliques of each size up to --k',
  methods: ['pivot', 'extend'],
  options,
  tables: ({ list = false }) => ['cliques', list && LIST_TABLE],
  view,
  check({ sample }, method): void {
    if (sample !== undefined && method === 'extend')
      throw new InputError('--sample works with --method pivot, not extend.');
  },
  idle: (given): IdleOptions => ({ ...idleListing(given), seed: given.sample === undefined && 'without --sample' }),
  cost(run, graph, { k = 'all', sample, list }, method): Cost {
    const search = planSearchWork(run, graph, sizeLimit(graph, k));
    const isRough = sample !== undefined || list || method === 'extend';
    return { shards: search.tasks, work: [search, smallTableWork], isRough };
  },
  async run(run, graph, given, methodName): Promise<CliqueFindings> {
    const { k = 'all', sample, list } = given;
    if (sample !== undefined) return estimate(run, graph, given, sample);
    const limit = sizeLimit(graph, k);
    const method = (methodName === 'extend' ? byExtension : byPivots)(run, graph, limit);
    const counts = await method.count();
    if (list) {
      const listed = BigInt(counts[limit] ?? 0);
      checkListing(`${k}-cliques`, listed, given['list-limit']);
      if (listed > 0n) await method.list(listingCost(run, graph, limit * Number(listed)));
      else await exportSmallTable(run, { name: LIST_TABLE, columns: listColumns(limit), rows: [] });
    }
    const rows = sizesOf(counts, k).map((size) => [`${size}`, counts[size] ?? '0']);
    await exportCounts(run, ['size', 'count'], rows);
    return { shards: method.shards, k, exact: true, counts: Object.fromEntries(rows) };
  },
  describe({ k, exact, counts, intervals }): string {
    const [size, count] = Object.entries(counts).at(-1) as [string, string];
    const found = `${countOf(count, 'clique')} of ${size} vertices`;
    if (exact) return k === 'all' && count !== '0' ? `${found}, and none larger` : found;
    const { low, high } = intervals?.[+size] ?? {};
    if (!low || !high) return `no clique of ${size} vertices in the sample`;
    return `about ${found} (${100 * CONFIDENCE}% interval ${formatCount(low)} to ${formatCount(high)})`;
  },
};
