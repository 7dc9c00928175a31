/** Runs a measure's searches in the way that suits the shards. */
import type { Run } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { converge, planRounds, type Rounds } from '../../program/converge.ts';
import { defineAlone, fitsOneShard } from './alone.ts';
import { type Measure, secondsPerSource } from './measure.ts';
import { type SampledFindings, type SampleOptions, sampleFor, warnOfSample } from './sample.ts';
import { firstWave, type Wave, type WaveCost } from './waves.ts';

export interface Searched {
  readonly values: VertexValues;
  readonly found: Omit<SampledFindings, 'top'>;
}

export function defineSearches(
  measure: Measure,
  waves: Rounds<Wave, 'sums', { reached: 'sum' }>,
  cost: WaveCost,
): (run: Run, graph: Graph, options: SampleOptions) => Promise<Searched> {
  const searchAlone = defineAlone(measure);
  return async (run, graph, options) => {
    const sample = sampleFor(graph, options, secondsPerSource(measure, graph));
    warnOfSample(run, measure.name, options, sample);
    const found = { exact: sample.count === graph.vertices, samples: sample.count };
    if (fitsOneShard(run, measure, graph))
      return { values: await searchAlone(run, graph, sample), found: { shards: 1, ...found } };
    const cuts = planRounds(run, graph, waves, { sample, from: 0, size: sample.count, level: 0, phase: 'out' });
    const { values } = await converge(run, graph, waves, firstWave(run, graph, cuts, sample, cost), {
      cuts,
      trace: ({ totals }) => totals,
    });
    return { values: values('sums'), found: { shards: shardCount(cuts), ...found } };
  };
}
