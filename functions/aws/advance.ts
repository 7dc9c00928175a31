/** The reduce function's two jobs: finishing a superstep, and reporting a child execution that crashed. */
import type { Route } from '../engine/billing.ts';
import type { Failure } from '../engine/errors.ts';
import { beginInvocation, type Host } from '../engine/host.ts';
import { failRun } from '../engine/lifecycle.ts';
import { getJson, ifPresent } from '../engine/store.ts';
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

/** A saved cause comes first: of a Distributed Map, AWS says only that it failed, and LocalStack not even that. */
async function mapFailure(host: Host, { map, failureKey, error }: FinishedStep): Promise<Failure | undefined> {
  const { store } = beginInvocation(host).reader;
  const saved = map === 'distributed' ? await ifPresent(getJson<Caught>(store, failureKey)) : undefined;
  const caught = saved ?? error;
  return caught && unwrapFailure(caught);
}

export async function advance(host: Host, settings: StepSettings, step: FinishedStep): Promise<Step> {
  const { run, superstep } = step;
  const route: Route = { map: step.worker === 'sql' ? 'sql' : step.map, opensChild: step.events === 0 };
  const cursor = await reduce(host, { run, superstep, route, failure: await mapFailure(host, step) });
  return planStep(cursor, settings, step);
}

export function recordCrash(host: Host, { run, crash }: Crash): Promise<void> {
  return failRun(host, run, unwrapFailure(crash));
}
