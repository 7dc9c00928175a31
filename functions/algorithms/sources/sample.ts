/** The vertices that a centrality searches from: all of them, or a seeded sample. */
import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import type { Graph } from '../../graph/graph.ts';
import { mix } from '../../graph/random.ts';
import { countOfVertices, formatCount } from '../../program/numbers.ts';
import { option, toNumber, wholeNumber } from '../../program/options.ts';
import type { TopVertex } from '../../results/vertex-table.ts';
import type { Findings } from '../analysis.ts';

/** Of one core: the longest that is exact by default, and what a default sample aims for. */
const SECONDS = { exact: 300, sampled: 120 } as const;
const DEFAULT_SAMPLES = { least: 100, most: 2000 } as const;

export const sampleOptions = z.object({
  samples: option<number | 'all'>(
    { description: 'search from N vertices, or from all (default: all where that is quick)', value: 'N|all' },
    'a whole number of at least 1, or "all"',
    (given) => {
      const count = toNumber(given);
      return given === 'all' ? given : Number.isInteger(count) && count >= 1 ? count : undefined;
    },
  ),
  seed: wholeNumber('the seed of the sample (default: 1)', 0),
});

export type SampleOptions = z.infer<typeof sampleOptions>;

export interface Sample {
  readonly vertices: number;
  /** Equal to `vertices` in an exact run. */
  readonly count: number;
  readonly seed: number;
}

export interface SampledFindings extends Findings {
  readonly exact: boolean;
  /** How many vertices were searched from. */
  readonly samples: number;
  readonly top: readonly TopVertex[];
}

export const idleSeed = ({ samples }: SampleOptions): { seed: string | false } => ({
  seed: samples === 'all' && 'with --samples all',
});

/** It depends on the graph's size alone, so that every machine and shard count gives the same rows. */
export function sampleFor({ vertices }: Pick<Graph, 'vertices'>, options: SampleOptions, secondsEach: number): Sample {
  const { least, most } = DEFAULT_SAMPLES;
  const affordable = Math.min(most, Math.max(least, 100 * Math.floor(SECONDS.sampled / secondsEach / 100)));
  const { samples = vertices * secondsEach <= SECONDS.exact ? 'all' : affordable, seed = 1 } = options;
  return { vertices, count: samples === 'all' ? vertices : Math.min(vertices, samples), seed };
}

export function warnOfSample(run: Run, name: string, { samples }: SampleOptions, { count, vertices }: Sample): void {
  if (samples !== undefined || count === vertices) return;
  run.warn(
    `${name} is estimated from a sample of ${formatCount(count)} of the ${countOfVertices(vertices)}. ` +
      `Give --samples N for another size, or --samples all for exact values at ${formatCount(Math.round(vertices / count))} times the work.`,
  );
}

/** One source from each of `count` equal runs of vertices. Numbers rise with degree, so all degrees are sampled fairly. */
export function sourceAt({ vertices, count, seed }: Sample, index: number): number {
  const from = Math.floor((index / count) * vertices + 0.5);
  const to = Math.floor(((index + 1) / count) * vertices + 0.5);
  return from + ((mix(mix(seed) + index) >>> 0) % (to - from));
}

/** The vertex's index among the sources, or -1. */
export function indexOfSource(sample: Sample, vertex: number): number {
  const near = Math.floor(((vertex + 0.5) / sample.vertices) * sample.count);
  for (let index = Math.max(0, near - 1); index <= near; index++) if (sourceAt(sample, index) === vertex) return index;
  return -1;
}

export const describeSample = ({ exact, samples }: SampledFindings): string =>
  exact ? 'exact' : `estimated from ${countOfVertices(samples)}`;
