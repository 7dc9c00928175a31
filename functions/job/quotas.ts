/** Step Functions' quotas, and how much of them the machines in statemachines/ can use. */

export const MAX_HISTORY_EVENTS = 25_000;
export const MAX_PAYLOAD_BYTES = 256 * 1024;

/** With the default thresholds, the outer execution's history holds this many supersteps however they go. */
export const MAX_SUPERSTEPS = 10_000;

/** The sum of MaxAttempts over the retriers of a Lambda task. */
export const MAX_RETRIES = 21;

/** A child execution's start, last Choice and end. */
export const EXECUTION_EVENTS = 6;

const CHOICE_EVENTS = 2;
const LAMBDA_EVENTS = 5 + 3 * MAX_RETRIES;
const ITERATION_EVENTS = 2;
const MAP_EVENTS = { none: 0, inline: 4, distributed: 6 };

export type MapKind = keyof typeof MAP_EVENTS;

/** The most events that one superstep adds to a history: every task and the reduce use all their retries. */
export function superstepEvents(map: MapKind, tasks: number): number {
  const taskEvents = map === 'inline' ? tasks * (ITERATION_EVENTS + LAMBDA_EVENTS) : 0;
  return CHOICE_EVENTS + MAP_EVENTS[map] + taskEvents + LAMBDA_EVENTS;
}

/** The Fail state, after the task that saves the cause. */
const LANE_FAILURE_EVENTS = 5 + 1;

/** The most events in the history of a lane, which is an execution of its own. */
export function laneEvents(tasks: number): number {
  return EXECUTION_EVENTS + MAP_EVENTS.inline + tasks * (ITERATION_EVENTS + LAMBDA_EVENTS) + LANE_FAILURE_EVENTS;
}
