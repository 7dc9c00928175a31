/** Predicts a job on AWS from a profile of its input. It is a model: nothing is run, and nothing is written. */
import type { Settings } from '../engine/contract.ts';
import { largest, sum } from '../engine/fold.ts';
import { addUsage, estimateCost, type Usage } from '../engine/usage.ts';
import { cutByWork, planCuts, shardCount } from '../graph/cuts.ts';
import { wantsOf } from '../held/input-graph.ts';
import type { Request } from '../ingest/read/options.ts';
import { limitsFor, type Platform } from '../job/index.ts';
import type { ChosenAnalysis, ResolvedJob } from '../job/job.ts';
import { inputNeedsOf } from '../job/program.ts';
import { timePhases } from './aws-model.ts';
import { countPieces, modelIngest } from './ingest-model.ts';
import { findObstacles, type Obstacle, type Stage } from './limits.ts';
import { GENERAL_COST, generalModel, models } from './models.ts';
import type { Profile } from './profile.ts';
import { firstAsked, idleRun } from './rehearsal.ts';
import { StoredGraph } from './stored-graph.ts';
import type { Phase } from './traffic.ts';

export const PLAN_FORMAT = 1;
export const CAVEAT = 'This is a model, from published AWS figures and list prices. It has not been run on AWS.';

/** Results that let a program pass a superstep that comes before it has cut its shards. */
const PRELIMINARIES = { 'graph.locate': new Array<number>(100).fill(0) };
/** Options that add or save work which no model covers. */
const UNMODELLED = ['list', 'sample', 'maximum'];

export interface StagePlan {
  readonly name: string;
  /** True when the analysis, its method or one of its options has no model of its own. */
  readonly rough: boolean;
  readonly shards: number;
  /** Without export, as in a run's summary. */
  readonly supersteps: number;
  readonly seconds: number;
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
  /** Ingest, then the analyses in the order in which they would run. */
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

async function modelAnalysis(
  { analysis, options, method }: ChosenAnalysis,
  settings: Settings,
  stored: StoredGraph,
  earlier: readonly string[],
): Promise<{ phases: Phase[]; shards: number; rough: boolean }> {
  const run = idleRun(settings, PRELIMINARIES);
  const asked = await firstAsked(analysis.run(run, stored.graph, options, method));
  const cuts =
    asked.cuts ?? (asked.tasks ? cutByWork(stored.graph, asked.tasks) : planCuts(run, stored.graph, GENERAL_COST));
  const given = options as Readonly<Record<string, unknown>>;
  const model = models[analysis.name];
  const labelsComponents = given.k !== undefined && analysis.name !== 'cliques';
  const isUsual = (method ?? analysis.methods[0]) === analysis.methods[0] && !UNMODELLED.some((name) => given[name]);
  const phases = await (model ?? generalModel)({ name: analysis.name, run, stored, cuts, options: given, earlier });
  return { phases, shards: shardCount(cuts), rough: !model || !isUsual || labelsComponents };
}

/** As on a stack, the job's options can lower the platform's memory, and set limits up to its ceilings. */
export async function planJob(job: ResolvedJob, profile: Profile, stack: Platform): Promise<JobPlan> {
  const { workerSeconds, concurrency } = stack;
  const workerMemoryMb = Math.min(job.run['worker-memory'] ?? Infinity, stack.workerMemoryMb);
  const platform = { workerMemoryMb, workerSeconds, concurrency, ...limitsFor(job.run, stack) };
  const settings = { shards: job.run.shards, workerMemoryMb, workerSeconds, concurrency };

  const run = idleRun(settings);
  const pieces = countPieces(run, profile);
  const stored = new StoredGraph(run, profile, pieces);
  const stages: (Stage & { rough: boolean })[] = [];
  const add = (name: string, { phases, ...rest }: Awaited<ReturnType<typeof modelAnalysis>>): void => {
    const supersteps = sum(stages.map((stage) => stage.supersteps + stage.exportSupersteps));
    const timing = timePhases(phases, stack, { supersteps, manifestBytes: supersteps && stored.manifestBytes });
    const ran = phases.filter((phase) => phase.supersteps !== 0);
    const held = largest(ran.flatMap((phase) => phase.tasks.map((task) => task.held)));
    const cost = estimateCost(addUsage(timing.map, timing.reduce), stack.workerMemoryMb);
    stages.push({ name, ...rest, ...timing, held, cost });
  };
  add('ingest', { phases: modelIngest(run, stored, pieces), shards: pieces, rough: false });
  for (const chosen of job.chosen) {
    const earlier = stages.map((stage) => stage.name);
    add(chosen.analysis.name, await modelAnalysis(chosen, settings, stored, earlier));
  }

  const billed = (some: readonly Stage[]): StagePlan['usage'] => ({
    ...rounded(some.flatMap(({ map, reduce }) => [map, reduce]).reduce(addUsage)),
    estimatedCost: Number(sum(some.map((stage) => stage.cost)).toPrecision(3)),
  });
  const { files, bytes, sampled, rows, vertices, edges, warnings } = profile;
  return {
    format: PLAN_FORMAT,
    caveat: CAVEAT,
    platform,
    input: { files, bytes, sampled },
    graph: { rows, vertices, edges },
    stages: stages.map((stage) => {
      const { name, rough, shards, supersteps, seconds, map } = stage;
      return {
        name,
        rough,
        shards,
        supersteps,
        seconds: Math.round(seconds),
        computeSeconds: Number(stage.computeSeconds.toPrecision(3)),
        usage: billed([stage]),
        mapUsage: rounded(map),
      };
    }),
    seconds: Math.round(sum(stages.map((stage) => stage.seconds))),
    usage: billed(stages),
    limits: findObstacles(stages, stored, settings, platform),
    warnings,
  };
}
