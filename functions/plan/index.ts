/** Predicts a job on AWS from a profile of its input. It is a model: nothing is run, and nothing is written. */

import { AWS } from '../engine/clock.ts';
import { sum } from '../engine/fold.ts';
import { addUsage, estimateCost, type Usage } from '../engine/usage.ts';
import type { PlacedBy } from '../graph/graph.ts';
import { wantsOf } from '../held/input-graph.ts';
import type { Request } from '../ingest/read/options.ts';
import { limitsFor, type Platform, settingsFor } from '../job/index.ts';
import type { ResolvedJob } from '../job/job.ts';
import { inputNeedsOf } from '../job/program.ts';
import { formatCount } from '../program/numbers.ts';
import { findObstacles, type Obstacle, type TimedStage } from './limits.ts';
import type { Profile } from './profile.ts';
import { stagesOf } from './stages.ts';
import { timeStage } from './timing.ts';

export const PLAN_FORMAT = 1;
export const CAVEAT = 'This is a model, from published AWS figures and list prices. It has not been run on AWS.';

/** Throttling is worth a warning from this share of a stage's time. */
const NOTABLE_THROTTLING = 0.1;

export interface StagePlan {
  readonly name: string;
  /** Its work depends on more than degrees show, or it declares no cost. */
  readonly rough: boolean;
  readonly shards: number;
  /** How vertices would be shared out among the shards. */
  readonly placement: PlacedBy;
  /** Without export, as in a run's summary. */
  readonly supersteps: number;
  readonly seconds: number;
  /** The part of `seconds` in which tasks only wait for S3 to grant their GETs. */
  readonly throttledSeconds: number;
  /** The work alone, on one core. */
  readonly computeSeconds: number;
  /** Of its map and reduce workers. */
  readonly usage: Usage & { readonly estimatedCost: number };
  /** Of its map workers, which is what a run's summary counts for a stage. */
  readonly mapUsage: Usage;
}

export interface JobPlan {
  readonly format: typeof PLAN_FORMAT;
  readonly caveat: string;
  readonly platform: Platform;
  readonly input: Pick<Profile, 'files' | 'bytes' | 'sampled'>;
  readonly graph: Pick<Profile, 'rows' | 'vertices' | 'edges'>;
  /** Ingest, then the analyses or steps in the order in which they would run. */
  readonly stages: readonly StagePlan[];
  readonly seconds: number;
  readonly usage: StagePlan['usage'];
  readonly limits: readonly Obstacle[];
  readonly warnings: readonly string[];
}

/** How the job would read its input. */
export function readingOf(job: ResolvedJob): Request {
  return { options: job.read, wants: wantsOf(inputNeedsOf(job)) };
}

const rounded = (usage: Usage): Usage =>
  Object.fromEntries(Object.entries(usage).map(([name, value]) => [name, Math.round(value)])) as unknown as Usage;

function throttlingOf({ name, shards, seconds, throttledSeconds }: TimedStage): string[] {
  if (throttledSeconds < Math.max(1, NOTABLE_THROTTLING * seconds)) return [];
  return [
    `S3's ${formatCount(AWS.getsPerSecond)} GETs a second would throttle ${name} on ${formatCount(shards)} shards, ` +
      `which adds about ${formatCount(Math.round(throttledSeconds))} s. Fewer shards make fewer requests, and larger ` +
      'workers need fewer shards.',
  ];
}

/**
 * As on a stack, the job's options can lower the platform's memory, and set limits up to its ceilings. There is no
 * `profile` for a workflow that generates its graphs.
 */
export async function planJob(job: ResolvedJob, profile: Profile | undefined, stack: Platform): Promise<JobPlan> {
  const settings = settingsFor(job.run, stack);
  const { workerMemoryMb, workerSeconds, concurrency } = settings;
  const platform = { workerMemoryMb, workerSeconds, concurrency, ...limitsFor(job.run, stack) };
  const planned = await stagesOf(job, settings, profile);
  const stages = planned.stages.map((stage): TimedStage => {
    const timing = timeStage({ ...settings, workerMemoryMb: stack.workerMemoryMb }, stage);
    return { ...stage, ...timing, cost: estimateCost(addUsage(timing.map, timing.reduce), stack.workerMemoryMb) };
  });

  const billed = (some: readonly TimedStage[]): StagePlan['usage'] => ({
    ...rounded(some.flatMap(({ map, reduce }) => [map, reduce]).reduce(addUsage)),
    estimatedCost: Number(sum(some.map((stage) => stage.cost)).toPrecision(3)),
  });
  const { files = 0, bytes = 0, sampled = 0, warnings = [] } = profile ?? {};
  const { rows = 0, vertices = 0, edges = 0 } = planned.first ?? {};
  return {
    format: PLAN_FORMAT,
    caveat: CAVEAT,
    platform,
    input: { files, bytes, sampled },
    graph: { rows, vertices, edges },
    stages: stages.map((stage) => ({
      name: stage.name,
      rough: stage.isRough ?? false,
      shards: stage.shards,
      placement: stage.work.find(({ placement }) => placement)?.placement ?? 'degree',
      supersteps: Math.round(stage.supersteps),
      seconds: Math.round(stage.seconds),
      throttledSeconds: Math.round(stage.throttledSeconds),
      computeSeconds: Number(stage.computeSeconds.toPrecision(3)),
      usage: billed([stage]),
      mapUsage: rounded(stage.map),
    })),
    seconds: Math.round(sum(stages.map((stage) => stage.seconds))),
    usage: billed(stages),
    limits: findObstacles(stages, vertices, settings, platform),
    warnings: [...warnings, ...stages.flatMap(throttlingOf)],
  };
}
