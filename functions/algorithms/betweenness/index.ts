/**
 * Betweenness (Freeman, 1977): the sum, over pairs of other vertices, of the share of their shortest paths that pass
 * through a vertex. A sample of sources is scaled up (Brandes and Pich, 2007).
 */
import { spell } from '../../program/numbers.ts';
import { prose, type View } from '../../program/view.ts';
import { exportVertices } from '../../results/vertex-table.ts';
import type { Analysis } from '../analysis.ts';
import {
  describeSample,
  idleSeed,
  type SampledFindings,
  type SampleOptions,
  sampleOptions,
} from '../sources/sample.ts';
import { defineSearches } from '../sources/search.ts';
import { dependencies } from './brandes.ts';
import { searchWaves, WAVE_COST } from './rounds.ts';

const searches = defineSearches(dependencies, searchWaves, WAVE_COST);

const view: View<SampledFindings> = {
  top: { title: 'Top vertices by betweenness', measure: 'betweenness' },
  shows: ['exact', 'samples'],
  draw: (found) => ({
    lead: prose`Betweenness counts the shortest paths that pass through a vertex. These values are ${describeSample(found)}.`,
  }),
};

export const betweenness: Analysis<SampleOptions, SampledFindings> = {
  name: 'betweenness',
  description: 'how many shortest paths pass through every vertex',
  otherNames: ['bc', 'brandes', 'centrality', 'betweenness-centrality'],
  methods: ['brandes'],
  options: sampleOptions,
  idle: idleSeed,
  view,
  needs: () => ({ direction: true }),
  cost: (run, graph, options) => searches.cost(run, graph, options, 1),
  async run(run, graph, options): Promise<SampledFindings> {
    const { values, found } = await searches.run(run, graph, options);
    const columns = [{ name: 'betweenness', type: 'real' as const, values }];
    const { top } = await exportVertices(run, graph, { name: 'betweenness', columns });
    return { ...found, top };
  },
  describe: (found): string =>
    describeSample(found) +
    (found.top[0] ? `; highest is ${found.top[0].vertex}, at ${spell(found.top[0].value)}` : ''),
};
