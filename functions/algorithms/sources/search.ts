/** Runs a measure's searches in the way that suits the shards. */
import type { Run } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { converge, planRounds, type Rounds } from '../../program/converge.ts';
import type { Cost } from '../../program/cost.ts';
import { roundsWork } from '../../program/rounds-work.ts';
import { planVertexTable } from '../../results/cost.ts';
import { defineAlone, fitsOneShard, planAlone } from './alone.ts';
import { type Measure, secondsPerSource } from './measure.ts';
import { type SampledFindings, type SampleOptions, sampleFor, warnOfSample } from './sample.ts';
import { firstWave, type Wave, type WaveCost, wholeWave } from './waves.ts';

export interface Searches {
  run(
    run: Run,
    graph: Graph,
    options: SampleOptions,
  ): Promise<{ values: VertexValues; found: Omit<SampledFindings, 'top'> }>;
  /** With a table of that many columns. */
  cost(run: Run, graph: Graph, options: SampleOptions, columns: number): Cost;
}

export function defineSearches(
  measure: Measure,
  waves: Rounds<Wave, 'sums', { reached: 'sum' }>,
  cost: WaveCost,
): Searches {
  const searchAlone = defineAlone(measure);
  return {
    async run(run, graph, options) {
      const sample = sampleFor(graph, options, secondsPerSource(measure, graph));
      warnOfSample(run, measure.name, options, sample);
      const found = { exact: sample.count === graph.vertices, samples: sample.count };
      if (fitsOneShard(run, measure, graph))
        return { values: await searchAlone(run, graph, sample), found: { shards: 1, ...found } };
      const whole = wholeWave(run, sample);
      const wave = firstWave(graph, planRounds(run, graph, waves, whole), whole, cost);
      const { values, cuts } = await converge(run, graph, waves, wave, { trace: ({ totals }) => totals });
      return { values: values('sums'), found: { shards: shardCount(cuts), ...found } };
    },
    cost(run, graph, options, columns): Cost {
      const sample = sampleFor(graph, options, secondsPerSource(measure, graph));
      const isAlone = fitsOneShard(run, measure, graph);
      const searching = isAlone
        ? planAlone(run, measure, graph, sample)
        : roundsWork(run, graph, waves.definition, wholeWave(run, sample));
      const table = planVertexTable(run, graph, new Array(columns).fill('real'), searching.cuts);
      // Waves take as long as the graph is deep, which its degrees do not show.
      return { shards: isAlone ? 1 : searching.tasks, work: [searching, table], isRough: !isAlone };
    },
  };
}
