/** What the construct tells its functions, as JSON in one environment variable. */

export const SETTINGS_VARIABLE = 'GRAPHSTEP_SETTINGS';

/** Only the start function has this one: the machine names the other functions. */
export const RUN_MACHINE_VARIABLE = 'GRAPHSTEP_RUN_MACHINE';

export interface StackSettings {
  readonly inboxBucket: string;
  readonly workBucket: string;
  /** The other buckets that a job may read. */
  readonly inputBuckets: readonly string[];
  readonly workerMemoryMb: number;
  readonly workerSeconds: number;
  readonly concurrency: number;
  readonly maxCost: number;
  readonly maxSupersteps: number;
  readonly costCeiling: number;
  readonly superstepCeiling: number;
  /** The ARN of the topic that announces endings. */
  readonly topic?: string;
  readonly inlineMapTasks: number;
  readonly eventsPerExecution: number;
}

export function requireVariable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. The Graphstep construct sets it when it deploys this function.`);
  return value;
}

export function readSettings(): StackSettings {
  return JSON.parse(requireVariable(SETTINGS_VARIABLE));
}
