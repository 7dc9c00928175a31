import type { RemovalPolicy } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Architecture } from 'aws-cdk-lib/aws-lambda';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { MAX_HISTORY_EVENTS, MAX_SUPERSTEPS } from '../functions/aws/quotas.ts';
import { MAX_INLINE_TASKS } from '../functions/engine/billing.ts';

export interface GraphstepProps {
  /**
   * Memory of the map and SQL functions, in MB. A new AWS account may allow no more than the default, or only 512.
   * No other function has more than this, or than 512 if this is less.
   * @default 3008
   */
  readonly workerMemoryMb?: number;

  /**
   * Timeout of the map and SQL functions, in seconds.
   * @default 900
   */
  readonly workerSeconds?: number;

  /**
   * The most map tasks of one run that run at once. A run uses fewer if the account's quota has no room for them.
   * @default 8
   */
  readonly concurrency?: number;

  /**
   * The estimated cost, in US dollars, at which a run stops, unless its job or a resume asks for another.
   * @default 5, or `costCeiling` if that is lower
   */
  readonly maxCost?: number;

  /**
   * The highest cost limit that a job or a resume can ask for.
   * @default 50, or `maxCost` if that is higher
   */
  readonly costCeiling?: number;

  /**
   * The number of supersteps at which a run stops, unless its job or a resume asks for another.
   * @default 2000, or `superstepCeiling` if that is lower
   */
  readonly maxSupersteps?: number;

  /**
   * The highest limit on supersteps that a job or a resume can ask for. The default is also the maximum.
   * @default 10000
   */
  readonly superstepCeiling?: number;

  /**
   * Hours after which a run stops, resumably.
   * @default 24
   */
  readonly runHours?: number;

  /**
   * A topic on which the end of every run is announced.
   * @default - none
   */
  readonly topic?: ITopic;

  /**
   * Whether to create a CloudWatch dashboard and an alarm on failed runs. Beyond AWS's free tier they are billed monthly.
   * @default true
   */
  readonly monitoring?: boolean;

  /**
   * Buckets that jobs may read, besides the inbox.
   * @default - none
   */
  readonly inputBuckets?: readonly IBucket[];

  /**
   * The customer-managed KMS keys of objects in `inputBuckets`. A bucket's own `encryptionKey` need not be repeated.
   * @default - none
   */
  readonly inputKeys?: readonly IKey[];

  /**
   * Days after which scratch data, and replaced or deleted uploads, expire. Results never expire.
   * @default 7
   */
  readonly scratchDays?: number;

  /**
   * How long the functions' logs are kept.
   * @default RetentionDays.ONE_MONTH
   */
  readonly logRetention?: RetentionDays;

  /**
   * The functions' processor architecture.
   * @default Architecture.ARM_64
   */
  readonly architecture?: Architecture;

  /**
   * What becomes of the two buckets when the stack is deleted. Only an empty bucket can be destroyed.
   * @default RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE: they are kept, unless the deployment that made them fails
   */
  readonly removalPolicy?: RemovalPolicy;

  /**
   * A superstep with more tasks than this uses a Distributed Map. Lower it only to test that path.
   * @default 40
   */
  readonly inlineMapTasks?: number;

  /**
   * A child execution hands over before its history could pass this many events. Lower it only to test that path.
   * @default 24000
   */
  readonly eventsPerExecution?: number;
}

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
export function resolveNumericProps(props: GraphstepProps): NumericProps {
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
