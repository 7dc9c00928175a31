/** The reduce function's two jobs: finishing a superstep, and reporting a child execution that crashed. */
import type { Route } from '../engine/billing.ts';
import type { Failure } from '../engine/errors.ts';
import type { Host } from '../engine/host.ts';
import { failRun } from '../engine/lifecycle.ts';
import { getJson, ifPresent, type Store } from '../engine/store.ts';
import { reduce } from '../job/index.ts';
import { type Caught, unwrapFailure } from './failures.ts';
import { planStep, type Step, type StepSettings } from './step.ts';

export interface FinishedStep extends Step {
  readonly error?: Caught;
}

export interface Crash {
  readonly run: string;
  readonly crash: Caught;
}

/** Of a Distributed Map, AWS says only that it failed, and LocalStack not even that. */
async function savedCause(store: Store, failureKey: string): Promise<Failure | undefined> {
  const saved = await ifPresent(getJson<Caught>(store, failureKey));
  return saved && unwrapFailure(saved);
}

export async function advance(host: Host, settings: StepSettings, step: FinishedStep): Promise<Step> {
  const { run, superstep, shards, map, concurrency, error } = step;
  const route: Route = {
    map: step.worker === 'sql' ? 'sql' : map,
    opensChild: step.events === 0,
    concurrency,
    laneWidth: settings.inlineMapTasks,
  };
  const cursor = await reduce(host, {
    run,
    superstep,
    shards,
    route,
    failure: error && unwrapFailure(error),
    findCause: map === 'distributed' ? (store) => savedCause(store, step.failureKey) : undefined,
  });
  return planStep(cursor, settings, step);
}

export function recordCrash(host: Host, { run, crash }: Crash): Promise<void> {
  return failRun(host, run, unwrapFailure(crash));
}
