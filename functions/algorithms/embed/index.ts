/** Embeddings: a vector for each vertex, such that vertices near each other in the graph point the same way. */

import * as z from 'zod';
import { shardCount } from '../../graph/cuts.ts';
import type { Cost } from '../../program/cost.ts';
import { countOf } from '../../program/numbers.ts';
import { type Option, positiveNumber, wholeNumber } from '../../program/options.ts';
import type { Analysis, IdleOptions } from '../analysis.ts';
import { costWithExport } from './cost.ts';
import { writeVectors } from './export.ts';
import { type EmbedFindings, view } from './findings.ts';
import type { Recipe } from './method.ts';
import { storedVectors } from './pieces.ts';
import { PRODUCTS } from './spectral.ts';
import { planTraining, trainVectors } from './train.ts';
import { VCNE } from './vcne.ts';

const DIMENSIONS = 128;
/** Every report holds a matrix with this side. */
const MOST_DIMENSIONS = 512;

export const dimensionsOption = (byDefault: number | string): Option<number> =>
  wholeNumber(`the length of each vertex's vector (default: ${byDefault})`, 2, MOST_DIMENSIONS);
export const seedOption = wholeNumber('the seed of the random choices (default: 1)', 0, 2 ** 32 - 1);

const options = z.object({
  dimensions: dimensionsOption(DIMENSIONS),
  seed: seedOption,
  iterations: wholeNumber(`iterations of training (default: ${PRODUCTS}; vcne: ${VCNE.iterations})`, 1),
  rate: positiveNumber(`vcne: the learning rate (default: ${VCNE.rate})`, 'R', 10),
  negatives: wholeNumber(`vcne: negative edges a vertex in each iteration (default: ${VCNE.negatives})`, 1, 100),
});

export const embed: Analysis<z.infer<typeof options>, EmbedFindings> = {
  name: 'embed',
  description: 'a vector for every vertex, for machine learning',
  otherNames: ['embeddings', 'node2vec', 'deepwalk'],
  methods: ['spectral', 'vcne'],
  options,
  view,
  idle(_, method): IdleOptions {
    const reason = method !== 'vcne' && 'without --method vcne';
    return { rate: reason, negatives: reason };
  },
  needs: () => ({ weights: 'total', nonNegativeWeights: true }),
  cost(run, graph, { dimensions = DIMENSIONS, ...given }, method): Cost {
    const recipe: Recipe = { ...given, method: method === 'vcne' ? method : 'spectral', seed: 1 };
    return costWithExport(planTraining(run, graph, dimensions, recipe), graph, dimensions);
  },
  async run(
    run,
    graph,
    { dimensions = DIMENSIONS, seed = 1, iterations, rate, negatives },
    method,
  ): Promise<EmbedFindings> {
    const recipe: Recipe = { method: method === 'vcne' ? method : 'spectral', seed, iterations, rate, negatives };
    const layout = { graph, dimensions, cuts: planTraining(run, graph, dimensions, recipe).cuts };
    const shards = shardCount(layout.cuts);
    const trained = await trainVectors(run, { ...layout, ...recipe });
    const written = await run.superstep(writeVectors, shards, { ...layout, seed, stored: storedVectors(trained) });
    run.discard(trained);
    return { shards, vertices: graph.vertices, dimensions, seed, picture: { points: written.result } };
  },
  describe: ({ vertices, dimensions }): string => `${countOf(vertices, 'vector')} of ${dimensions} dimensions`,
};
