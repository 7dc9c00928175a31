/** A stack's numeric settings, with their defaults and bounds. The construct checks them, and `plan` assumes them. */
import { MAX_INLINE_TASKS } from '../engine/lanes.ts';
import { MAX_HISTORY_EVENTS, MAX_SUPERSTEPS } from '../job/quotas.ts';

const RANGES = {
  workerMemoryMb: { fallback: 3008, min: 256, max: 10_240 },
  workerSeconds: { fallback: 900, min: 10, max: 900 },
  concurrency: { fallback: 8, min: 1, max: 1000 },
  maxCost: { fallback: 5, min: 0.0001, max: 1_000_000 },
  costCeiling: { fallback: 50, min: 0.0001, max: 1_000_000 },
  maxSupersteps: { fallback: 2000, min: 1, max: MAX_SUPERSTEPS },
  superstepCeiling: { fallback: MAX_SUPERSTEPS, min: 1, max: MAX_SUPERSTEPS },
  runHours: { fallback: 24, min: 1, max: 8760 },
  scratchDays: { fallback: 7, min: 1, max: 3650 },
  inlineMapTasks: { fallback: MAX_INLINE_TASKS, min: 0, max: MAX_INLINE_TASKS },
  eventsPerExecution: { fallback: 24_000, min: 100, max: MAX_HISTORY_EVENTS },
};

const CEILINGS = [
  ['maxCost', 'costCeiling'],
  ['maxSupersteps', 'superstepCeiling'],
] as const;

export type NumericProps = Record<keyof typeof RANGES, number>;

export const NUMERIC_PROP_NAMES = Object.keys(RANGES) as (keyof NumericProps)[];

/** Fills in the defaults, and refuses a value that would fail later, in the deployment or in a run. */
export function resolveNumericProps(props: Partial<NumericProps>): NumericProps {
  const entries = NUMERIC_PROP_NAMES.map((name) => {
    const { fallback, min, max } = RANGES[name];
    const value = props[name] ?? fallback;
    const whole = name !== 'maxCost' && name !== 'costCeiling';
    if (!(value >= min && value <= max) || (whole && !Number.isInteger(value))) {
      throw new RangeError(`Graphstep: ${name} must be a ${whole ? 'whole ' : ''}number from ${min} to ${max}.`);
    }
    return [name, value];
  });
  const resolved: NumericProps = Object.fromEntries(entries);
  for (const [limit, ceiling] of CEILINGS) {
    if (resolved[limit] <= resolved[ceiling]) continue;
    if (props[limit] === undefined) resolved[limit] = resolved[ceiling];
    else if (props[ceiling] === undefined) resolved[ceiling] = resolved[limit];
    else throw new RangeError(`Graphstep: ${limit} must not be above ${ceiling}.`);
  }
  return resolved;
}
