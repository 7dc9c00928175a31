import { type Route, transitionsAround, usualRoute } from './billing.ts';
import { type Commit, type Plan, type Progress, readCommit, readJournal, sealPage, writeCommit } from './checkpoint.ts';
import { loadStep } from './contract.ts';
import { Coordinator, type Pause, type StagedRun } from './coordinator.ts';
import { type Failure, isLasting, LimitReached, MissingObject, toFailure } from './errors.ts';
import { beginInvocation, type Host, type Invocation } from './host.ts';
import { errorKey, scratchPrefix, summaryKey } from './keys.ts';
import { readHalt, wasOvertaken } from './lifecycle.ts';
import { runTask } from './map.ts';
import { foldReceipts } from './receipts.ts';
import { Sealed } from './sections.ts';
import { type Cursor, type RunRecord, readRecord, readStatus, writeFailure, writeStatus } from './status.ts';
import { deletePrefix, ifPresent, type Store } from './store.ts';
import { addUsage, estimateCost, noUsage, type Usage } from './usage.ts';

export type { Cursor };

/** The program that each worker last advanced, paused at its next superstep. */
const paused = new WeakMap<Host, Coordinator>();

function pausedAt(host: Host, run: string, superstep: number): Coordinator | undefined {
  const coordinator = paused.get(host);
  return coordinator?.id === run && coordinator.superstepNumber === superstep ? coordinator : undefined;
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

/**
 * The reduce worker: commits one superstep and says what comes next. Calling it again gives the same answer. Steps that
 * are too small to be worth a fan-out it runs itself, through the same tasks and commits.
 */
export async function reduceSuperstep<Job, Ending>(
  host: Host,
  program: Program<Job, Ending>,
  request: ReduceRequest,
): Promise<Cursor> {
  for (let next = request; ; ) {
    const { isInReduce, ...cursor } = await reduceOnce(host, program, next);
    if (!isInReduce) return cursor;
    next = { run: cursor.run, superstep: cursor.superstep };
    await runTask(host, { ...next, task: 0 });
  }
}

/**
 * It waits for the store five times: for the run's record and last commit; the receipts and the journal; its own commit;
 * the status, beside deletions; and a look for an end.
 */
async function reduceOnce<Job, Ending>(
  host: Host,
  program: Program<Job, Ending>,
  request: ReduceRequest,
  isRepeat = false,
): Promise<Cursor & Pick<Plan, 'isInReduce'>> {
  const { run, superstep } = request;
  const invocation = beginInvocation(host);
  const { store } = invocation.reader;
  const ended = (state: Cursor['state']): Cursor => ({ run, superstep, tasks: 0, state });
  let resumes = 0;
  try {
    const isWarm = pausedAt(host, run, superstep) !== undefined;
    const previous =
      superstep > 0 ? readCommit(invocation, run, superstep - 1, isWarm ? undefined : Infinity) : undefined;
    // It is not needed, and may be gone or corrupt, if this superstep has been committed.
    previous?.catch(() => undefined);
    const [record, status, known] = await Promise.all([
      readRecord<Job>(store, run),
      readStatus(store, run),
      readCommit(invocation, run, superstep),
    ]);
    resumes = record.resumes ?? 0;
    if (superstep < (record.origin ?? 0)) return ended('failed');
    if (status?.state !== 'done') {
      const made: Committed = known ?? (await commit(host, invocation, program, record, request, previous));
      const { progress, plan, ending, deletion } = made;
      const estimatedCost = estimateCost(progress.usage, record.billedMemoryMb);
      if (plan) {
        const { stage, step, tasks, warnings } = progress;
        const next = superstep + 1;
        const { worker, isInReduce } = plan;
        const cursor = { run, superstep: next, tasks, state: 'running', worker, isInReduce } as const;
        if (next < (status?.superstep ?? 0)) return cursor;
        await Promise.all([
          writeStatus(store, {
            run,
            state: 'running',
            superstep: next,
            stage,
            step,
            tasks,
            estimatedCost,
            warnings,
          }),
          deletion,
        ]);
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
      return reduceOnce(host, program, request, true);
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

/** Reduce's usage, with the requests that follow its commit. `ran` is the plan of the superstep that it ends. */
function billReduce(
  invocation: Invocation,
  run: string,
  bytes: number,
  isLast: boolean,
  ran?: Plan,
  given?: Route,
): Usage {
  // The status, and then either the report, the summary and a listing of scratch data, or a look for an end or a halt.
  const [puts, gets, waits] = isLast ? [4, 0, 6] : [1, 2, 2];
  const own = invocation.bill(run, bytes, waits);
  const tasks = ran?.tasks.length ?? 0;
  const route = given ?? usualRoute(tasks, ran?.worker);
  // After a Distributed Map, the reduce function has looked for the cause of a failure.
  const looked = route.map === 'distributed' ? 1 : 0;
  return {
    ...own,
    puts: own.puts + puts,
    gets: own.gets + gets + looked,
    reduceSeconds: own.workerSeconds,
    ...(ran?.isInReduce ? { invocations: 0 } : { stateTransitions: transitionsAround(tasks, route) }),
  };
}

interface Committed extends Commit {
  /** Of the scratch data that it outdates. */
  readonly deletion?: Promise<void>;
}

async function commit<Job, Ending>(
  host: Host,
  invocation: Invocation,
  program: Program<Job, Ending>,
  record: RunRecord<Job>,
  { run, superstep, failure, route }: ReduceRequest,
  lastCommit?: Promise<Commit | undefined>,
): Promise<Committed> {
  const { reader } = invocation;
  const origin = record.origin ?? 0;
  const warm = pausedAt(host, run, superstep);
  paused.delete(host);
  const previous = superstep > origin ? await lastCommit : undefined;
  if (superstep > origin && !previous?.plan) {
    throw new RunFailed({ name: 'MissingCheckpoint', message: `The checkpoint of superstep ${superstep} is gone.` });
  }
  const [journal, fanIn] = await Promise.all([
    warm ? [] : readJournal(invocation, run, origin, superstep - 1),
    // A cold worker knows no step of a workflow until its program has loaded them.
    previous?.plan &&
      loadStep(previous.plan.step).then(() => foldReceipts(invocation, run, superstep, previous.plan as Plan, failure)),
  ]);
  const coordinator = warm ?? new Coordinator(run, record.settings, journal, origin);
  let pause: Pause | undefined = warm ? undefined : await coordinator.start((r) => program.run(r, record.job), reader);
  let usage = previous?.progress.usage ?? noUsage();
  if (previous?.plan && fanIn) {
    const { entry, usage: mapUsage } = fanIn;
    // A superstep's modelled time begins with the reduce that planned it.
    const { planningSeconds } = previous.progress;
    if (planningSeconds && entry.kind === 'superstep')
      entry.usage.modelledSeconds = addUsage(entry.usage, {
        ...noUsage(),
        modelledSeconds: planningSeconds,
      }).modelledSeconds;
    usage = addUsage(usage, mapUsage);
    usage.workerSeconds += secondsLost(record, previous.plan.tasks.length - mapUsage.invocations, failure);
    pause = await coordinator.resume(entry, reader).catch((error: unknown) => {
      throw entry.kind === 'failure' ? new RunFailed(toFailure(error)) : error;
    });
  }
  const draft = commitOf(pause as Pause, usage);
  const page = sealPage(coordinator.journal, superstep);
  const bytes = page.length + new Sealed(draft).length;
  const own = billReduce(invocation, run, bytes, 'ending' in draft, previous?.plan, route);
  const planningSeconds = record.settings.isCold ? own.workerSeconds : undefined;
  usage = addUsage(usage, { ...own, ...(planningSeconds && { modelledSeconds: planningSeconds }) });
  const mine = { ...draft, progress: { ...draft.progress, usage, planningSeconds } };
  if (!(await writeCommit(reader.store, run, superstep, mine, page))) {
    const theirs = await readCommit(beginInvocation(host), run, superstep);
    if (!theirs) throw new RunFailed({ name: 'MissingCheckpoint', message: `Commit ${superstep} is gone.` });
    return theirs;
  }
  if (mine.plan && !record.settings.isCold) paused.set(host, coordinator);
  if (!mine.plan || coordinator.garbage.length === 0) return mine;
  const deletion = reader.store.delete(coordinator.garbage);
  // What it misses goes with the rest of the scratch data.
  deletion.catch(() => undefined);
  return host.isResident ? mine : { ...mine, deletion };
}

function commitOf(pause: Pause, usage: Usage): Commit {
  if ('ending' in pause) return { progress: { stage: '', step: '', tasks: 0, usage }, ending: pause.ending };
  const progress: Progress = { stage: pause.stage, step: pause.plan.step, tasks: pause.plan.tasks.length, usage };
  return {
    progress: pause.warnings.length > 0 ? { ...progress, warnings: pause.warnings } : progress,
    plan: pause.plan,
  };
}
