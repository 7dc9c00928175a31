/** The user's input or options are wrong. The message names the cause and the remedy. Never retried. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

export class MissingObject extends Error {
  override readonly name = 'MissingObject';
  constructor(key: string) {
    super(`${key} does not exist`);
  }
}

/** An object is no longer the version that the run started with. */
export class ObjectChanged extends Error {
  override readonly name = 'ObjectChanged';
  constructor(key: string) {
    super(`${key} was overwritten or removed while it was being read. Start a new run once it is complete.`);
  }
}

/** A stored object fails its checksum, however often it is read. */
export class CorruptObject extends Error {
  override readonly name = 'CorruptObject';
}

/** A task does not fit a worker's memory or time. More, smaller tasks may. */
export class TaskTooLarge extends Error {
  override readonly name = 'TaskTooLarge';
}

/** The run reached `--max-supersteps` or `--max-cost`. It can be resumed. */
export class LimitReached extends Error {
  override readonly name = 'LimitReached';
}

/** The user stopped the run. It can be resumed. */
export class Cancelled extends Error {
  override readonly name = 'Cancelled';
}

/** An error as it travels between workers and through Step Functions. */
export interface Failure {
  readonly name: string;
  readonly message: string;
}

/** How Lambda and Node name a worker that ran out of memory or time. */
const EXHAUSTED: ReadonlySet<string> = new Set([
  'TaskTooLarge',
  'Runtime.OutOfMemory',
  'Sandbox.Timedout',
  'ERR_WORKER_OUT_OF_MEMORY',
]);
const EXHAUSTED_MESSAGE = /allocation failed|out of memory|signal: killed|task timed out/i;

export function toFailure(error: unknown): Failure {
  const { name = 'Error', message = String(error) } = (error ?? {}) as Partial<Failure>;
  return { name, message };
}

/** Gives a failure the class that decides what happens next. */
export function fromFailure({ name, message }: Failure): Error {
  if (name === 'InputError' || name === 'ObjectChanged') return new InputError(message);
  if (name === 'CorruptObject') return new CorruptObject(message);
  if (name === 'LimitReached') return new LimitReached(message);
  if (name === 'Cancelled') return new Cancelled(message);
  if (EXHAUSTED.has(name) || EXHAUSTED_MESSAGE.test(message)) return new TaskTooLarge(message);
  return Object.assign(new Error(message), { name });
}

/** True when running the same task again would fail the same way. */
export function isLasting(error: unknown): boolean {
  const known = fromFailure(toFailure(error));
  return known instanceof InputError || known instanceof CorruptObject || known instanceof TaskTooLarge;
}
