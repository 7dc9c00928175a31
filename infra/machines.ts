import { readFileSync } from 'node:fs';
import { ArnFormat, type Duration, Stack, Validations } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { DefinitionBody, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { packageFile } from './package-files.ts';

/** The machine defined by statemachines/<id in lower case>.asl.json. */
export function createMachine(
  scope: Construct,
  id: string,
  substitutions: Record<string, string>,
  timeout?: Duration,
): StateMachine {
  const definition = readFileSync(packageFile('statemachines', `${id.toLowerCase()}.asl.json`), 'utf8');
  const inAnyPartition = definition.replaceAll('"arn:aws:', `"arn:\${Partition}:`);
  const machine = new StateMachine(scope, id, {
    definitionBody: DefinitionBody.fromString(
      JSON.stringify({ ...JSON.parse(inAnyPartition), TimeoutSeconds: timeout?.toSeconds() }),
    ),
    definitionSubstitutions: { Partition: Stack.of(scope).partition, ...substitutions },
  });
  Validations.of(machine).acknowledge(
    {
      id: 'AwsSolutions-SF1',
      reason: 'A Standard execution keeps its whole history for 90 days. A copy needs log permissions on "*".',
    },
    { id: 'AwsSolutions-SF2', reason: 'Each run records its own time by superstep. Traces would add cost.' },
    { id: 'AwsSolutions-IAM5', reason: 'Executions and failure records are named at run time, under fixed prefixes.' },
  );
  return machine;
}

export function invoke(...functions: IFunction[]): PolicyStatement {
  return new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources: functions.map((f) => f.functionArn) });
}

function executionsOf(machine: StateMachine, suffix: string): string {
  return Stack.of(machine).formatArn({
    service: 'states',
    resource: 'execution',
    resourceName: machine.stateMachineName + suffix,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
}

function watchAndStop(executions: string[]): PolicyStatement {
  return new PolicyStatement({ actions: ['states:DescribeExecution', 'states:StopExecution'], resources: executions });
}

/** Lets a role start, watch and stop executions of `machine`. A Distributed Map's are named `<machine>/<label>:<id>`. */
function supervise(machine: StateMachine): PolicyStatement[] {
  return [
    new PolicyStatement({ actions: ['states:StartExecution'], resources: [machine.stateMachineArn] }),
    watchAndStop([executionsOf(machine, ':*'), executionsOf(machine, '/*')]),
  ];
}

export interface MachineContext {
  readonly map: IFunction;
  readonly sql: IFunction;
  readonly reduce: IFunction;
  /** It starts, cancels and resumes runs. */
  readonly start: IFunction;
  readonly work: IBucket;
  readonly runTimeout: Duration;
}

/** Creates both machines, and returns the outer one, of which each run is an execution. */
export function createMachines(
  scope: Construct,
  { map, sql, reduce, start, work, runTimeout }: MachineContext,
): StateMachine {
  const supersteps = createMachine(scope, 'Supersteps', {
    MapFunction: map.functionArn,
    SqlFunction: sql.functionArn,
    ReduceFunction: reduce.functionArn,
    WorkBucket: work.bucketName,
  });
  supersteps.addToRolePolicy(invoke(map, sql, reduce));
  supersteps.addToRolePolicy(
    new PolicyStatement({ actions: ['s3:PutObject'], resources: [work.arnForObjects('scratch/*/failures/*')] }),
  );
  // A Distributed Map runs executions of its own machine. In the role's default policy that would be a cycle.
  const distributedMap = new Policy(supersteps, 'DistributedMap', {
    roles: [supersteps.role],
    statements: supervise(supersteps),
  });

  const run = createMachine(
    scope,
    'Run',
    {
      SuperstepsMachine: supersteps.stateMachineArn,
      ReduceFunction: reduce.functionArn,
    },
    runTimeout,
  );
  run.node.addDependency(distributedMap);
  // Step Functions learns that a child has ended through a rule that it manages itself.
  const managedRule = Stack.of(scope).formatArn({
    service: 'events',
    resource: 'rule',
    resourceName: 'StepFunctionsGetEventsForStepFunctionsExecutionRule',
  });
  const awaitChild = new PolicyStatement({
    actions: ['events:PutRule', 'events:PutTargets', 'events:DescribeRule'],
    resources: [managedRule],
  });
  for (const statement of [invoke(reduce), ...supervise(supersteps), awaitChild]) run.addToRolePolicy(statement);
  // An update that ends starts the next. As above, the machine's own name cannot be in its default policy.
  const startNext = new PolicyStatement({ actions: ['states:StartExecution'], resources: [run.stateMachineArn] });
  new Policy(run, 'NextBatch', { roles: [run.role], statements: [startNext] });

  const history = new PolicyStatement({
    actions: ['states:GetExecutionHistory'],
    resources: [executionsOf(run, ':*')],
  });
  for (const statement of [history, watchAndStop([executionsOf(run, ':*'), executionsOf(supersteps, ':*')])]) {
    start.addToRolePolicy(statement);
  }
  run.grantStartExecution(start);
  return run;
}
