import { isDeepStrictEqual } from 'node:util';
import { type Route, transitionsAround, usualRoute } from './billing.ts';
import {
  type Commit,
  fromRanges,
  type Journal,
  type Plan,
  type Progress,
  readCommit,
  readJournal,
  sealPage,
  type TaskRanges,
  toRanges,
  writeCommit,
} from './checkpoint.ts';
import { loadStep } from './contract.ts';
import { Coordinator, type Pause, type StagedRun } from './coordinator.ts';
import { type Failure, isLasting, LimitReached, MissingObject, toFailure } from './errors.ts';
import { beginInvocation, type Host, type Invocation } from './host.ts';
import { errorKey, scratchPrefix, summaryKey } from './keys.ts';
import { readHalt, wasOvertaken } from './lifecycle.ts';
import { runTask } from './map.ts';
import { type Found, foldReceipts, readOutputs } from './receipts.ts';
import { Sealed } from './sections.ts';
import {
  type Cursor,
  type RunRecord,
  readRecord,
  readStatus,
  type Status,
  writeFailure,
  writeStatus,
} from './status.ts';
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
  /** The cursor's. With them, the receipts are fetched beside the plan and not after it. */
  readonly shards?: TaskRanges;
  /** The error of a fan-out that failed after its retries. */
  readonly failure?: Failure;
  /** Asked only if a task left no output. What it finds is nearer the cause than `failure`. */
  findCause?(store: Store): Promise<Failure | undefined>;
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
    next = { run: cursor.run, superstep: cursor.superstep, shards: cursor.shards };
    await runTask(host, { run: next.run, superstep: next.superstep, task: 0 });
  }
}

/** What a commit will need, asked for at once. Any of it may be gone or corrupt if the superstep has been committed. */
interface Foreseen {
  readonly previous?: Promise<Commit | undefined>;
  /** Of a run that never started again. */
  readonly journal?: Promise<Journal>;
  readonly tasks: readonly number[];
  readonly outputs: Promise<Found[]>;
}

function foresee(host: Host, invocation: Invocation, { run, superstep, shards = [] }: ReduceRequest): Foreseen {
  const isWarm = pausedAt(host, run, superstep) !== undefined;
  const tasks = fromRanges(shards);
  const previous =
    superstep > 0 ? readCommit(invocation, run, superstep - 1, isWarm ? undefined : Infinity) : undefined;
  const journal = isWarm || tasks.length === 0 ? undefined : readJournal(invocation, run, 0, superstep - 1);
  const outputs = readOutputs(invocation.reader.store, run, superstep, tasks);
  for (const read of [previous, journal, outputs]) read?.catch(() => undefined);
  return { previous, journal, tasks, outputs };
}

/**
 * It waits for the store three times: for the run's record, the last commit, the journal and the receipts; for its own
 * commit, beside the status; and for a look for an end, beside deletions.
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
    const foreseen = foresee(host, invocation, request);
    const [record, status, known] = await Promise.all([
      readRecord<Job>(store, run),
      readStatus(store, run),
      readCommit(invocation, run, superstep),
    ]);
    resumes = record.resumes ?? 0;
    if (superstep < (record.origin ?? 0)) return ended('failed');
    const finish = async (last: Pick<Status, 'superstep' | 'estimatedCost'>): Promise<void> => {
      if (resumes > 0) await store.delete([errorKey(run)]);
      await writeStatus(store, { run, state: 'done', superstep: last.superstep, estimatedCost: last.estimatedCost });
    };
    const next = superstep + 1;
    const isBehind = next < (status?.superstep ?? 0);
    const announce = async ({ plan, progress: { stage, step, tasks, warnings, usage } }: Commit): Promise<void> => {
      if (!plan || isBehind) return;
      const estimatedCost = estimateCost(usage, record.billedMemoryMb);
      await writeStatus(store, { run, state: 'running', superstep: next, stage, step, tasks, estimatedCost, warnings });
    };
    if (isRepeat && !known && status?.state !== 'done' && (await store.stat(summaryKey(run)))) {
      // A twin that came too late to commit has written over the status of the finished run.
      await finish(status ?? { superstep });
    } else if (status?.state !== 'done') {
      const made: Committed = known ?? (await commit(host, invocation, program, record, request, foreseen, announce));
      const { progress, plan, ending, deletion } = made;
      const estimatedCost = estimateCost(progress.usage, record.billedMemoryMb);
      if (plan) {
        const { worker, isInReduce } = plan;
        const shards = toRanges(plan.tasks);
        const cursor: Cursor = { run, superstep: next, tasks: progress.tasks, shards, state: 'running', worker };
        if (isBehind) return { ...cursor, isInReduce };
        if (!made.isAnnounced) await announce(made);
        // The run may have ended meanwhile, by a quicker twin or from outside, and that status must stand.
        const [summary, halt] = await Promise.all([store.stat(summaryKey(run)), readHalt(store, run), deletion]);
        if (halt && !summary) throw new RunHalted(halt);
        if (!summary) {
          checkLimits(record, superstep - (record.origin ?? 0), estimatedCost);
          return { ...cursor, isInReduce };
        }
      } else {
        await program.publish(store, run, ending as Ending, progress.usage, record);
      }
      await finish({ superstep, estimatedCost });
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

/** Reduce's usage, with the requests that accompany and follow its commit. `ran` is the plan of the superstep that it ends. */
function billReduce(
  invocation: Invocation,
  run: string,
  bytes: number,
  isLast: boolean,
  ran?: Plan,
  given?: Route,
): Usage {
  // The status, and then either the report, the summary and a listing of scratch data, or a look for an end or a halt.
  const [puts, gets, waits] = isLast ? [4, 0, 6] : [1, 2, 1];
  const own = invocation.bill(run, bytes, waits);
  const tasks = ran?.tasks.length ?? 0;
  const route = given ?? usualRoute(tasks, ran?.settings.concurrency, ran?.worker);
  return {
    ...own,
    puts: own.puts + puts,
    gets: own.gets + gets,
    reduceSeconds: own.workerSeconds,
    ...(ran?.isInReduce ? { invocations: 0 } : { stateTransitions: transitionsAround(tasks, route) }),
  };
}

interface Committed extends Commit {
  /** Of the scratch data that it outdates. */
  readonly deletion?: Promise<void>;
  /** Its status was written with it. */
  readonly isAnnounced?: boolean;
}

async function commit<Job, Ending>(
  host: Host,
  invocation: Invocation,
  program: Program<Job, Ending>,
  record: RunRecord<Job>,
  { run, superstep, failure: said, findCause, route }: ReduceRequest,
  foreseen: Foreseen,
  announce: (commit: Commit) => Promise<void>,
): Promise<Committed> {
  const { reader } = invocation;
  const origin = record.origin ?? 0;
  const warm = pausedAt(host, run, superstep);
  paused.delete(host);
  const previous = superstep > origin ? await foreseen.previous : undefined;
  if (superstep > origin && !previous?.plan) {
    throw new RunFailed({ name: 'MissingCheckpoint', message: `The checkpoint of superstep ${superstep} is gone.` });
  }
  const ran = previous?.plan;
  const tasks = ran?.tasks ?? [];
  const [journal, outputs] = await Promise.all([
    warm ? [] : (origin === 0 && foreseen.journal) || readJournal(invocation, run, origin, superstep - 1),
    isDeepStrictEqual(tasks, foreseen.tasks) ? foreseen.outputs : readOutputs(reader.store, run, superstep, tasks),
    // A cold worker knows no step of a workflow until its program has loaded them.
    ran && loadStep(ran.step),
  ]);
  const failure = (outputs.includes(undefined) && (await findCause?.(reader.store))) || said;
  const fanIn = ran && (await foldReceipts(invocation, run, superstep, ran, outputs, failure));
  const coordinator = warm ?? new Coordinator(run, record.settings, journal, origin);
  let pause: Pause | undefined = warm ? undefined : await coordinator.start((r) => program.run(r, record.job), reader);
  let usage = previous?.progress.usage ?? noUsage();
  if (previous && fanIn) {
    const { entry, usage: mapUsage } = fanIn;
    // A superstep's modelled time begins with the reduce that planned it.
    const { planningSeconds } = previous.progress;
    if (planningSeconds && entry.kind === 'superstep')
      entry.usage.modelledSeconds = addUsage(entry.usage, {
        ...noUsage(),
        modelledSeconds: planningSeconds,
      }).modelledSeconds;
    usage = addUsage(usage, mapUsage);
    usage.workerSeconds += secondsLost(record, tasks.length - mapUsage.invocations, failure);
    pause = await coordinator.resume(entry, reader).catch((error: unknown) => {
      throw entry.kind === 'failure' ? new RunFailed(toFailure(error)) : error;
    });
  }
  const draft = commitOf(pause as Pause, usage);
  const packs = !record.settings.isLocal;
  const page = sealPage(coordinator.journal, superstep, packs);
  const bytes = page.length + new Sealed(draft, packs).length;
  const own = billReduce(invocation, run, bytes, 'ending' in draft, ran, route);
  const planningSeconds = record.settings.isCold ? own.workerSeconds : undefined;
  usage = addUsage(usage, { ...own, ...(planningSeconds && { modelledSeconds: planningSeconds }) });
  const mine = { ...draft, progress: { ...draft.progress, usage, planningSeconds } };
  // Whatever becomes of the commit, no later status may be overtaken by this one.
  const announced = announce(mine).then(
    () => true,
    () => false,
  );
  if (!(await writeCommit(reader.store, run, superstep, new Sealed(mine, packs), page).finally(() => announced))) {
    const theirs = await readCommit(beginInvocation(host), run, superstep);
    if (!theirs) throw new RunFailed({ name: 'MissingCheckpoint', message: `Commit ${superstep} is gone.` });
    return theirs;
  }
  if (mine.plan && !record.settings.isCold) paused.set(host, coordinator);
  const made = { ...mine, isAnnounced: await announced };
  if (!mine.plan || coordinator.garbage.length === 0) return made;
  const deletion = reader.store.delete(coordinator.garbage);
  // What it misses goes with the rest of the scratch data.
  deletion.catch(() => undefined);
  return host.isResident ? made : { ...made, deletion };
}

function commitOf(pause: Pause, usage: Usage): Commit {
  if ('ending' in pause) return { progress: { stage: '', step: '', tasks: 0, usage }, ending: pause.ending };
  const progress: Progress = { stage: pause.stage, step: pause.plan.step, tasks: pause.plan.tasks.length, usage };
  return {
    progress: pause.warnings.length > 0 ? { ...progress, warnings: pause.warnings } : progress,
    plan: pause.plan,
  };
}
