import type { RemovalPolicy } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Architecture } from 'aws-cdk-lib/aws-lambda';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';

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
   * Files that each export an analysis written with `graphstep/program`, relative to the working directory. They are
   * bundled into the functions, and uploads then start them by name.
   * @default - none
   */
  readonly analyses?: readonly string[];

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
