/** Communities: groups of vertices with more edges among them than to the rest. Each method gives every vertex one. */
import * as z from 'zod';
import { planCuts } from '../../graph/cuts.ts';
import { exportVertices } from '../../results/vertex-table.ts';
import { type Analysis, type Findings, formatCount } from '../analysis.ts';
import { positiveNumber, wholeNumber } from '../options.ts';
import { connectedParts } from './connect.ts';
import { type Evaluation, evaluatePartition } from './evaluate.ts';
import { louvain } from './louvain.ts';
import { propagateLabels } from './lpa.ts';
import { listBytesPerArc } from './network.ts';

const options = z.object({
  resolution: positiveNumber('louvain: above 1 gives smaller communities, below 1 larger (default: 1)', 'R'),
  seed: wholeNumber('the seed of the random choices (default: 1)', 0),
});

export interface CommunityFindings extends Findings, Evaluation {}

export const communities: Analysis<z.infer<typeof options>, CommunityFindings> = {
  name: 'communities',
  description: 'groups of vertices that are densely linked',
  methods: ['louvain', 'lpa'],
  options,
  needs: () => ({ weights: 'total', nonNegativeWeights: true }),
  async run(run, graph, { resolution = 1, seed = 1 }, method): Promise<CommunityFindings> {
    const cuts = planCuts(run, graph, {
      bytesPerArc: listBytesPerArc(graph) + 36,
      bytesPerVertex: 96,
      bytesPerGhost: 64,
    });
    const level = { graph, cuts };
    const found = await (method === 'lpa'
      ? propagateLabels(run, level, { seed })
      : louvain(run, level, { seed, resolution }));
    const labels = await connectedParts(run, level, found);
    const evaluation = await evaluatePartition(run, graph, labels, cuts);
    await exportVertices(run, graph, {
      name: 'communities',
      columns: [{ name: 'community', type: 'text', values: labels }],
    });
    return evaluation;
  },
  describe: ({ count, modularity, largestSizes }): string =>
    `${formatCount(count)} ${count === 1 ? 'community' : 'communities'}, the largest of ${formatCount(largestSizes[0] ?? 0)} vertices; modularity ${modularity.toFixed(3)}`,
};
