/**
 * Closeness (Bavelas, 1950): the vertices that a vertex reaches, over the sum of their distances. Harmonic closeness
 * (Marchiori and Latora, 2000): the mean of 1 / distance to all others. A sample stands in for them (Eppstein and Wang, 2001).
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
import { distances } from './distances.ts';
import { searchWaves, WAVE_COST } from './rounds.ts';

const searches = defineSearches(distances, searchWaves, WAVE_COST);

const view: View<SampledFindings> = {
  top: { title: 'Top vertices by harmonic closeness', measure: 'harmonic' },
  shows: ['exact', 'samples'],
  draw: (found) => ({
    lead: prose`Harmonic closeness is the mean of 1 / distance from a vertex to all others. These values are ${describeSample(found)}.`,
  }),
};

export const closeness: Analysis<SampleOptions, SampledFindings> = {
  name: 'closeness',
  description: 'how near every vertex is to the others',
  otherNames: ['harmonic', 'closeness-centrality', 'harmonic-centrality'],
  methods: ['bit-parallel'],
  options: sampleOptions,
  idle: idleSeed,
  view,
  needs: () => ({ direction: true }),
  cost: (run, graph, options) => searches.cost(run, graph, options, 2),
  async run(run, graph, options): Promise<SampledFindings> {
    const { values, found } = await searches.run(run, graph, options);
    const columns = ['closeness', 'harmonic'].map((name, column) => ({
      name,
      type: 'real' as const,
      values: { ...values, column },
    }));
    // By plain closeness, the ends of a lone edge would come first.
    const { top } = await exportVertices(run, graph, { name: 'closeness', columns, rankBy: 1 });
    return { ...found, top };
  },
  describe: (found): string =>
    describeSample(found) +
    (found.top[0] ? `; highest harmonic is ${found.top[0].vertex}, at ${spell(found.top[0].value, 3)}` : ''),
};
