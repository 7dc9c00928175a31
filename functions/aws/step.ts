/** What passes between the state machines and the reduce function: the engine's cursor, and how to run it. */
import { randomUUID } from 'node:crypto';
import type { TaskRanges } from '../engine/checkpoint.ts';
import { scratchPrefix } from '../engine/keys.ts';
import { dealLanes, type Lane } from '../engine/lanes.ts';
import type { Cursor } from '../engine/reduce.ts';
import { EXECUTION_EVENTS, type MapKind, superstepEvents } from '../job/quotas.ts';
import { executionName } from './run-id.ts';
import type { StackSettings } from './settings.ts';

export interface Step extends Pick<Cursor, 'run' | 'superstep' | 'state'> {
  /** No field may be optional: the run machine copies each into its child, and a path that finds nothing is an error. */
  readonly worker: 'map' | 'sql';
  /** The items of an inline Map. */
  readonly tasks: number[];
  readonly shards: TaskRanges;
  /** The items of a Distributed Map: the same tasks, dealt out. */
  readonly lanes: Lane[];
  readonly map: MapKind;
  readonly concurrency: number;
  /** The most that `concurrency` may be: the stack's setting, as it was fitted to the account when the run started. */
  readonly fanOut: number;
  /** Where a lane of a Distributed Map saves why it failed. New for each plan, so that no later one finds it. */
  readonly failureKey: string;
  /** A bound on the events that the child execution's earlier supersteps have added to its history. */
  readonly events: number;
  /** Ends the child execution: the run is over, or this superstep might not fit its history. */
  readonly handOver: boolean;
}

export type StepSettings = Pick<StackSettings, 'concurrency' | 'inlineMapTasks' | 'eventsPerExecution'>;

/** The step that runs `cursor`, in the same child execution as `previous` if there is room. */
export function planStep(cursor: Cursor, settings: StepSettings, previous?: Step): Step {
  const { run, superstep, state, worker = 'map', shards = [] } = cursor;
  const tasks = state === 'running' ? cursor.tasks : 0;
  // A query's events are in the child's own history, as an inline task's are.
  const isInline = worker === 'sql' || tasks <= settings.inlineMapTasks;
  const map = tasks === 0 ? 'none' : isInline ? 'inline' : 'distributed';
  const fanOut = previous?.fanOut ?? settings.concurrency;
  const events = previous ? previous.events + superstepEvents(previous.map, previous.tasks.length) : 0;
  const full = EXECUTION_EVENTS + events + superstepEvents(map, tasks) > settings.eventsPerExecution;
  return {
    run,
    superstep,
    state,
    worker,
    tasks: Array.from({ length: tasks }, (_, task) => task),
    shards,
    lanes: map === 'distributed' ? dealLanes(tasks, fanOut, settings.inlineMapTasks) : [],
    map,
    concurrency: Math.max(1, Math.min(fanOut, tasks)),
    fanOut,
    failureKey: `${scratchPrefix(run)}failures/${randomUUID()}.json`,
    events,
    handOver: state !== 'running' || full,
  };
}

/** An execution of the run machine that is yet to be started. */
export interface Execution {
  readonly name: string;
  readonly input: Step;
}

export function executionFor(cursor: Cursor, settings: StepSettings): Execution {
  return { name: executionName(cursor.run), input: planStep(cursor, settings) };
}
