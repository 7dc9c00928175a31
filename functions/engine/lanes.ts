/**
 * How a wide superstep is dealt to the children of a Distributed Map. Children start slowly and an inline Map is narrow,
 * so each child is a lane: an inline Map of its own over a share of the tasks and of the workers.
 */

/** The most that an inline Map runs at once. */
export const MAX_INLINE_TASKS = 40;
/** So many fit a lane's history though each uses all its retries. */
export const MAX_LANE_TASKS = 350;

export interface Lane {
  /** In the order in which they start. */
  readonly tasks: number[];
  /** How many of them run at once. */
  readonly width: number;
}

/**
 * The fewest lanes that keep `concurrency` workers busy, each with tasks in proportion to its width. There are more lanes
 * than workers only where one worker's tasks would overfill a history. Those lanes are one wide, and take turns.
 */
export function dealLanes(tasks: number, concurrency: number, mostWidth = MAX_INLINE_TASKS): Lane[] {
  if (tasks === 0) return [];
  const workers = Math.min(concurrency, tasks);
  const perWorker = Math.ceil(tasks / workers);
  const seats = workers * Math.ceil(perWorker / MAX_LANE_TASKS);
  const widest = Math.max(1, Math.min(mostWidth, Math.floor(MAX_LANE_TASKS / perWorker)));
  const count = Math.ceil(seats / widest);
  const lanes = Array.from({ length: count }, (_, i): Lane => ({ tasks: [], width: Math.ceil((seats - i) / count) }));
  for (let task = 0; task < tasks; task++) lanes[(task % seats) % count].tasks.push(task);
  return lanes;
}
