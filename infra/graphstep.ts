import { CfnOutput, Duration, Fn, RemovalPolicy, Size, Stack } from 'aws-cdk-lib';
import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import { type IRole, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { Architecture, type IFunction } from 'aws-cdk-lib/aws-lambda';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { NEW_INBOX_ADVICE } from '../functions/aws/new-inbox.ts';
import { resolveNumericProps } from '../functions/aws/numeric-props.ts';
import type { StackOutputs } from '../functions/aws/outputs.ts';
import { RUN_MACHINE_VARIABLE } from '../functions/aws/settings.ts';
import { reduceMemoryMb, SMALL_FUNCTION_MB } from '../functions/engine/billing.ts';
import { createInbox, createWorkBucket } from './buckets.ts';
import { watchEndings } from './endings.ts';
import { createFunction, type FunctionContext } from './functions.ts';
import { createMachines } from './machines.ts';
import { createAlarm, createDashboard } from './monitoring.ts';
import { compileAnalyses } from './own-code.ts';
import type { GraphstepProps } from './props.ts';
import { sqlCode } from './sql-code.ts';
import { createTrigger } from './trigger.ts';

/** A whole deployment: an upload to `inbox` starts a run, whose results appear in `workBucket`. */
export class Graphstep extends Construct {
  readonly inbox: IBucket;
  /** Results are under `runs/<run>/`, and `uploads/<key>` names the run of each upload. */
  readonly workBucket: IBucket;
  /** Each run is one execution, named after it, and one more each time that it is resumed. */
  readonly runMachine: IStateMachine;
  /** The command invokes this function to start, cancel and resume runs. */
  readonly startFunction: IFunction;
  /** Holds the events of uploads that started no run, even after retries. */
  readonly missedUploads: IQueue;
  /** The roles that read `inputBuckets`. Another account's bucket policy and key policy must name them. */
  readonly inputRoles: readonly IRole[];
  /** Goes off when a run fails or reaches a limit. It has no action until you add one. Absent without `monitoring`. */
  readonly failedRuns?: Alarm;

  constructor(scope: Construct, id: string, props: GraphstepProps = {}) {
    super(scope, id);
    const { scratchDays, runHours, ...limits } = resolveNumericProps(props);
    const { inputBuckets = [], inputKeys = [], removalPolicy = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE } = props;
    this.inbox = createInbox(this, scratchDays, removalPolicy);
    this.workBucket = createWorkBucket(this, scratchDays, removalPolicy);

    const context: FunctionContext = {
      settings: {
        inboxBucket: this.inbox.bucketName,
        workBucket: this.workBucket.bucketName,
        inputBuckets: inputBuckets.map((bucket) => bucket.bucketName),
        topic: props.topic?.topicArn,
        ...limits,
      },
      inbox: this.inbox,
      work: this.workBucket,
      inputBuckets,
      inputKeys: [...inputKeys, ...inputBuckets.flatMap((bucket) => bucket.encryptionKey ?? [])],
      architecture: props.architecture ?? Architecture.ARM_64,
      logRetention: props.logRetention ?? RetentionDays.ONE_MONTH,
      scripts: compileAnalyses(props.analyses ?? []),
    };
    const map = createFunction(this, 'Map', context, {
      description: 'graphstep: runs one task of a superstep',
      memoryMb: limits.workerMemoryMb,
      seconds: limits.workerSeconds,
      writes: ['runs/', 'scratch/'],
      // A task that outlives its run takes back the table parts that it wrote.
      deletes: ['runs/*/part-'],
    });
    const sql = createFunction(this, 'Sql', context, {
      description: "graphstep: runs a workflow's SQL",
      code: sqlCode(context.architecture),
      memoryMb: limits.workerMemoryMb,
      seconds: limits.workerSeconds,
      disk: Size.gibibytes(10),
      writes: ['runs/', 'scratch/'],
      deletes: ['runs/*/part-'],
      withoutInputs: true,
    });
    const reduce = createFunction(this, 'Reduce', context, {
      description: 'graphstep: commits a superstep and plans the next',
      memoryMb: reduceMemoryMb(limits.workerMemoryMb),
      seconds: 300,
      writes: ['runs/', 'scratch/'],
      deletes: ['runs/', 'scratch/'],
    });
    const inboxOnly = { ...context, inputBuckets: [], inputKeys: [] };
    const start = createFunction(this, 'Start', inboxOnly, {
      description: 'graphstep: starts, cancels and resumes runs, and records how they end',
      memoryMb: SMALL_FUNCTION_MB,
      seconds: 60,
      writes: ['runs/', 'uploads/', 'scratch/'],
      deletes: ['runs/*/queue/', 'runs/*/error.txt', 'scratch/'],
    });
    // This action has no narrower resource.
    start.addToRolePolicy(new PolicyStatement({ actions: ['lambda:GetAccountSettings'], resources: ['*'] }));

    this.runMachine = createMachines(this, {
      map,
      sql,
      reduce,
      start,
      work: this.workBucket,
      runTimeout: Duration.hours(runHours),
    });
    this.startFunction = start.addEnvironment(RUN_MACHINE_VARIABLE, this.runMachine.stateMachineArn);
    this.missedUploads = createTrigger(this, this.inbox, start);
    watchEndings(this, this.runMachine, start, props.topic);
    if (props.monitoring ?? true) {
      this.failedRuns = createAlarm(this, this.runMachine);
      createDashboard(this, this.runMachine, { map, sql, reduce, start }, this.missedUploads);
    }

    this.inputRoles = [map, reduce].flatMap(({ role }) => role ?? []);
    this.addOutputs({
      InboxBucket: this.inbox.bucketName,
      WorkBucket: this.workBucket.bucketName,
      StartFunction: start.functionName,
      RunMachine: this.runMachine.stateMachineArn,
      InputRoles: Fn.join(
        ',',
        this.inputRoles.map((role) => role.roleArn),
      ),
      FirstUpload: NEW_INBOX_ADVICE,
    });
  }

  /** Keys without the usual hash, such as GraphstepInboxBucket, so that scripts can name them. */
  private addOutputs(outputs: StackOutputs & Record<string, string>): void {
    const prefix = this.node.path.slice(Stack.of(this).node.path.length).replace(/[^A-Za-z0-9]/g, '');
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(this, name, { key: prefix + name, value });
  }
}
