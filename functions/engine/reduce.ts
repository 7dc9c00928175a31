import { type Route, transitionsAround, usualRoute } from './billing.ts';
import { type Commit, type Progress, readCommit, readJournal, writeCommit } from './checkpoint.ts';
import { Coordinator, type Pause, type StagedRun } from './coordinator.ts';
import { type Failure, isLasting, LimitReached, MissingObject, toFailure } from './errors.ts';
import { beginInvocation, type Host, type Invocation } from './host.ts';
import { errorKey, scratchPrefix, summaryKey } from './keys.ts';
import { readHalt, wasOvertaken } from './lifecycle.ts';
import { foldReceipts } from './receipts.ts';
import { type RunRecord, readRecord, readStatus, writeFailure, writeStatus } from './status.ts';
import { deletePrefix, ifPresent, type Store } from './store.ts';
import { addUsage, estimateCost, noUsage, type Usage } from './usage.ts';

/** All that passes between the states of a run: which superstep is next, and how many tasks it has. */
export interface Cursor {
  readonly run: string;
  readonly superstep: number;
  readonly tasks: number;
  readonly state: 'running' | 'done' | 'failed';
  /** The function that runs the tasks, if not the map function. */
  readonly worker?: 'sql';
}

export interface ReduceRequest {
  readonly run: string;
  readonly superstep: number;
  /** The error of a fan-out that failed after its retries. */
  readonly failure?: Failure;
  /** Absent where no state machine ran the superstep. */
  readonly route?: Route;
}

/** What the engine runs. */
export interface Program<Job, Ending> {
  run(run: StagedRun, job: Job): Promise<Ending>;
  /** Writes the files that mark the run complete. It may be called twice. */
  publish(store: Store, run: string, ending: Ending, usage: Usage, record: RunRecord<Job>): Promise<void>;
}

/** A failure that ends the run, as against one that another try of this reduce might get past. */
class RunFailed extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

/** The run was ended from outside. */
class RunHalted extends RunFailed {}

/** The reduce worker: commits one superstep and says what comes next. Calling it again gives the same answer. */
export async function reduceSuperstep<Job, Ending>(
  host: Host,
  program: Program<Job, Ending>,
  request: ReduceRequest,
  isRepeat = false,
): Promise<Cursor> {
  const { run, superstep } = request;
  const invocation = beginInvocation(host);
  const { store } = invocation.reader;
  const ended = (state: Cursor['state']): Cursor => ({ run, superstep, tasks: 0, state });
  let resumes = 0;
  try {
    const [record, status, known] = await Promise.all([
      readRecord<Job>(store, run),
      readStatus(store, run),
      readCommit(invocation, run, superstep),
    ]);
    resumes = record.resumes ?? 0;
    if (superstep < (record.origin ?? 0)) return ended('failed');
    if (status?.state !== 'done') {
      const { progress, plan, ending } = known ?? (await commit(host, invocation, program, record, request));
      const estimatedCost = estimateCost(progress.usage, record.billedMemoryMb);
      if (plan) {
        const { stage, step, tasks, warnings } = progress;
        const next = superstep + 1;
        const cursor: Cursor = { run, superstep: next, tasks, state: 'running', worker: plan.worker };
        if (next < (status?.superstep ?? 0)) return cursor;
        await writeStatus(store, {
          run,
          state: 'running',
          superstep: next,
          stage,
          step,
          tasks,
          estimatedCost,
          warnings,
        });
        // The run may have ended meanwhile, by a quicker twin or from outside, and that status must stand.
        const [summary, halt] = await Promise.all([store.stat(summaryKey(run)), readHalt(store, run)]);
        if (halt && !summary) throw new RunHalted(halt);
        if (!summary) {
          checkLimits(record, superstep - (record.origin ?? 0), estimatedCost);
          return cursor;
        }
      } else {
        await program.publish(store, run, ending as Ending, progress.usage, record);
      }
      if (resumes > 0) await store.delete([errorKey(run)]);
      await writeStatus(store, { run, state: 'done', superstep, estimatedCost });
    }
    await deletePrefix(store, scratchPrefix(run));
    return ended('done');
  } catch (error) {
    const isOwnFailure = !(error instanceof RunHalted || error instanceof LimitReached);
    const isTwinsDoing = isOwnFailure && (error instanceof RunFailed || error instanceof MissingObject);
    if (isTwinsDoing && !isRepeat && (await wasOvertaken(host, run, superstep)))
      return reduceSuperstep(host, program, request, true);
    if (isOwnFailure && !(error instanceof RunFailed) && !isLasting(error)) throw error;
    // A run that has been resumed meanwhile is no longer this worker's to end.
    if (!isOwnFailure && ((await ifPresent(readRecord(store, run)))?.resumes ?? 0) > resumes) return ended('failed');
    await writeFailure(store, run, error instanceof RunFailed ? error.failure : toFailure(error));
    return ended('failed');
  } finally {
    invocation.settle();
  }
}

function checkLimits({ limits }: RunRecord, supersteps: number, cost: number): void {
  if (supersteps >= limits.maxSupersteps) {
    throw new LimitReached(`Stopped after ${supersteps} supersteps. Resume with a higher --max-supersteps.`);
  }
  if (limits.maxCost !== undefined && cost >= limits.maxCost) {
    throw new LimitReached(`Stopped at an estimated cost of $${cost.toPrecision(3)}. Resume with a higher --max-cost.`);
  }
}

/** Tasks that time out leave no receipt, and are the dearest of all. Those of one wave have each been tried twice. */
function secondsLost({ settings }: RunRecord, unreported: number, failure?: Failure): number {
  if (!failure || !/Sandbox\.Timedout|task timed out/i.test(`${failure.name} ${failure.message}`)) return 0;
  return 2 * Math.min(unreported, settings.concurrency) * settings.workerSeconds;
}

/** Reduce's usage, with the requests that follow its commit. */
function billReduce(invocation: Invocation, run: string, isLast: boolean, tasks: number, route: Route): Usage {
  const own = invocation.bill(run, 0);
  // The status, and then either the report, the summary and a listing of scratch data, or a look for an end or a halt.
  const [puts, gets] = isLast ? [4, 0] : [1, 2];
  // After a Distributed Map, the reduce function has looked for the cause of a failure.
  const looked = route.map === 'distributed' ? 1 : 0;
  return {
    ...own,
    puts: own.puts + puts,
    gets: own.gets + gets + looked,
    reduceSeconds: own.workerSeconds,
    stateTransitions: transitionsAround(tasks, route),
  };
}

async function commit<Job, Ending>(
  host: Host,
  invocation: Invocation,
  program: Program<Job, Ending>,
  record: RunRecord<Job>,
  { run, superstep, failure, route }: ReduceRequest,
): Promise<Commit> {
  const { reader } = invocation;
  const origin = record.origin ?? 0;
  const warm = host.paused?.id === run && host.paused.superstepNumber === superstep ? host.paused : undefined;
  host.paused = undefined;
  const previous = superstep > origin ? await readCommit(invocation, run, superstep - 1) : undefined;
  if (superstep > origin && !previous?.plan) {
    throw new RunFailed({ name: 'MissingCheckpoint', message: `The checkpoint of superstep ${superstep} is gone.` });
  }
  const coordinator =
    warm ?? new Coordinator(run, record.settings, await readJournal(invocation, run, origin, superstep - 1), origin);
  let pause: Pause | undefined = warm ? undefined : await coordinator.start((r) => program.run(r, record.job), reader);
  let usage = previous?.progress.usage ?? noUsage();
  if (previous?.plan) {
    const { entry, usage: mapUsage } = await foldReceipts(invocation, run, superstep, previous.plan, failure);
    usage = addUsage(usage, mapUsage);
    usage.workerSeconds += secondsLost(record, previous.plan.tasks.length - mapUsage.invocations, failure);
    pause = await coordinator.resume(entry, reader).catch((error: unknown) => {
      throw entry.kind === 'failure' ? new RunFailed(toFailure(error)) : error;
    });
  }
  const tasks = previous?.plan?.tasks.length ?? 0;
  const taken = route ?? usualRoute(tasks, previous?.plan?.worker);
  usage = addUsage(usage, billReduce(invocation, run, 'ending' in (pause as Pause), tasks, taken));
  const mine = commitOf(pause as Pause, usage);
  if (!(await writeCommit(reader.store, run, superstep, mine, coordinator.journal))) {
    const theirs = await readCommit(beginInvocation(host), run, superstep);
    if (!theirs) throw new RunFailed({ name: 'MissingCheckpoint', message: `Commit ${superstep} is gone.` });
    return theirs;
  }
  if (mine.plan) host.paused = coordinator;
  if (mine.plan && coordinator.garbage.length > 0) {
    const deletion = reader.store.delete(coordinator.garbage);
    // What it misses goes with the rest of the scratch data.
    if (host.isResident) deletion.catch(() => undefined);
    else await deletion;
  }
  return mine;
}

function commitOf(pause: Pause, usage: Usage): Commit {
  if ('ending' in pause) return { progress: { stage: '', step: '', tasks: 0, usage }, ending: pause.ending };
  const progress: Progress = { stage: pause.stage, step: pause.plan.step, tasks: pause.plan.tasks.length, usage };
  return {
    progress: pause.warnings.length > 0 ? { ...progress, warnings: pause.warnings } : progress,
    plan: pause.plan,
  };
}
