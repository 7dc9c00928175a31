/** Communities: groups of vertices with more edges among them than to the rest. Each method gives every vertex one. */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { planCuts, type ShardCost } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Cost } from '../../program/cost.ts';
import { countOf, formatCount } from '../../program/numbers.ts';
import { positiveNumber, tableOption, wholeNumber } from '../../program/options.ts';
import { exportVertices } from '../../results/vertex-table.ts';
import type { Analysis, Findings } from '../analysis.ts';
import { planVoting, voteOnLabels } from './cdlp.ts';
import { connectedParts } from './connect.ts';
import { costOfMethod } from './cost.ts';
import { type Evaluation, evaluatePartition } from './evaluate.ts';
import { view } from './findings.ts';
import { clusterPoints } from './kmeans.ts';
import type { BaseLevel } from './level.ts';
import { louvain } from './louvain.ts';
import { propagateLabels } from './lpa.ts';
import { listBytesPerArc } from './network.ts';
import { picEmbedding, picWidth } from './pic.ts';
import { exportSeeded } from './seeded-table.ts';
import { growFromSeeds, readSeeds } from './seeds.ts';
import { spectralEmbedding, spectralWidth } from './spectral.ts';

const DEFAULT_CLUSTERS = 8;
const DEFAULT_ITERATIONS = 10;
/** Reports hold matrices with a side of about this. */
const MOST_CLUSTERS = 100;

/** The methods that take each option. Without `--method`, the option chooses the first. */
const TAKERS = { resolution: ['louvain'], seeds: ['lpa'], clusters: ['spectral', 'pic'] };
const methodOptions = Object.keys(TAKERS) as (keyof typeof TAKERS)[];

const options = z
  .object({
    resolution: positiveNumber('louvain: above 1 gives smaller communities, below 1 larger (default: 1)', 'R'),
    seeds: tableOption('lpa: vertices, optionally with labels and their weights, that communities form around'),
    clusters: wholeNumber(`spectral, pic: how many communities (default: ${DEFAULT_CLUSTERS})`, 1, MOST_CLUSTERS),
    // It chooses no method, since other analyses of the run may have been meant.
    iterations: wholeNumber(`cdlp: how many iterations (default: ${DEFAULT_ITERATIONS})`, 1),
    seed: wholeNumber('the seed of the random choices (default: 1)', 0),
  })
  .refine((given) => methodOptions.filter((name) => given[name] !== undefined).length <= 1, {
    message: 'Give only one of --resolution, --seeds and --clusters: they belong to different methods.',
  });

type Options = z.infer<typeof options>;

export interface CommunityFindings extends Findings, Evaluation {}

function chooseMethod(given: Options, asked: string | undefined): string {
  const name = methodOptions.find((option) => given[option] !== undefined);
  if (name && asked && !TAKERS[name].includes(asked)) {
    throw new InputError(`--${name} is an option of --method ${TAKERS[name].join(' or ')}, not of ${asked}.`);
  }
  return asked ?? (name ? TAKERS[name][0] : 'louvain');
}

function costOf(graph: Graph, method: string, clusters: number): ShardCost {
  const lists = listBytesPerArc(graph);
  // A graph with no communities hardly shrinks when it is contracted.
  if (method === 'louvain') return { bytesPerArc: lists + 36, bytesPerVertex: 96, bytesPerGhost: 64 };
  // Propagation plans its own shards. These are for planting seeds and for the scores.
  if (method === 'lpa' || method === 'cdlp') return { bytesPerArc: lists, bytesPerVertex: 96, bytesPerGhost: 56 };
  const width = (method === 'pic' ? picWidth : spectralWidth)(clusters);
  // What a shard sends is about as much as its ghosts hold.
  return { bytesPerArc: lists, bytesPerVertex: 64 + 48 * width, bytesPerGhost: 48 + 24 * width };
}

/** Labels each vertex with the highest vertex of its community, except by `cdlp`, whose labels are defined. */
async function findLabels(run: Run, level: BaseLevel, method: string, given: Options): Promise<VertexValues> {
  const { resolution = 1, clusters = DEFAULT_CLUSTERS, seed = 1 } = given;
  if (method === 'louvain') return connectedParts(run, level.graph, await louvain(run, level, { seed, resolution }));
  if (method === 'lpa') return connectedParts(run, level.graph, await propagateLabels(run, level.graph, seed));
  if (method === 'cdlp') return voteOnLabels(run, level.graph, given.iterations ?? DEFAULT_ITERATIONS);
  const embedding = await (method === 'pic' ? picEmbedding : spectralEmbedding)(run, level, clusters, seed);
  return clusterPoints(run, embedding, { cuts: level.cuts, clusters, seed });
}

export const communities: Analysis<Options, CommunityFindings> = {
  name: 'communities',
  description: 'groups of vertices that are densely linked',
  otherNames: ['community', 'leiden', 'label-propagation', 'modularity'],
  methods: ['louvain', 'lpa', 'spectral', 'pic', 'cdlp'],
  options,
  view,
  needs: (_, method) => (method === 'cdlp' ? { direction: true } : { weights: 'total', nonNegativeWeights: true }),
  idle: (_, method) => ({
    iterations: method !== 'cdlp' && 'for communities without --method cdlp',
    seed: method === 'cdlp' && 'with --method cdlp',
  }),
  check: chooseMethod,
  cost(run, graph, given, asked): Cost {
    const method = chooseMethod(given, asked);
    const rounds = method === 'cdlp' ? planVoting(run, graph, given.iterations ?? DEFAULT_ITERATIONS) : undefined;
    return costOfMethod(run, graph, method, costOf(graph, method, given.clusters ?? DEFAULT_CLUSTERS), rounds);
  },
  async run(run, graph, given, asked, tables): Promise<CommunityFindings> {
    const method = chooseMethod(given, asked);
    const cuts = planCuts(run, graph, costOf(graph, method, given.clusters ?? DEFAULT_CLUSTERS));
    const level = { graph, cuts };
    const seeds = tables?.seeds && (await readSeeds(run, level, tables.seeds));
    const labels = await (seeds
      ? growFromSeeds(run, level, seeds, given.seed ?? 1)
      : findLabels(run, level, method, given));
    const evaluation = await evaluatePartition(run, graph, labels, cuts);
    if (seeds) await exportSeeded(run, level, labels, seeds.names);
    else
      await exportVertices(run, graph, {
        name: 'communities',
        columns: [{ name: 'community', type: 'text', values: labels }],
      });
    if (given.clusters !== undefined && evaluation.count < given.clusters) {
      run.warn(
        `--clusters asked for ${given.clusters} communities, and ${method} could tell only ${evaluation.count} apart.`,
      );
    }
    return { method, ...evaluation };
  },
  describe({ count, modularity, largestSizes: [largest = 0] }): string {
    const found = countOf(count, 'community', 'communities');
    return `${found}, the largest of size ${formatCount(largest)}; modularity ${modularity.toFixed(3)}`;
  },
};
