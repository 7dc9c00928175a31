import { readFileSync } from 'node:fs';
import { ArnFormat, Stack, Validations } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { DefinitionBody, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { packageFile } from './package-files.ts';

function createMachine(scope: Construct, id: string, substitutions: Record<string, string>): StateMachine {
  const definition = readFileSync(packageFile('statemachines', `${id.toLowerCase()}.asl.json`), 'utf8');
  const inAnyPartition = definition.replaceAll('"arn:aws:', `"arn:\${Partition}:`);
  const machine = new StateMachine(scope, id, {
    definitionBody: DefinitionBody.fromString(JSON.stringify(JSON.parse(inAnyPartition))),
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

function invoke(...functions: IFunction[]): PolicyStatement {
  return new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources: functions.map((f) => f.functionArn) });
}

/** Lets a role start, watch and stop executions of `machine`. A Distributed Map's are named `<machine>/<label>:<id>`. */
function supervise(machine: StateMachine): PolicyStatement[] {
  const executions = [':*', '/*'].map((suffix) =>
    Stack.of(machine).formatArn({
      service: 'states',
      resource: 'execution',
      resourceName: machine.stateMachineName + suffix,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    }),
  );
  return [
    new PolicyStatement({ actions: ['states:StartExecution'], resources: [machine.stateMachineArn] }),
    new PolicyStatement({ actions: ['states:DescribeExecution', 'states:StopExecution'], resources: executions }),
  ];
}

/** Creates both machines, and returns the outer one, of which each run is an execution. */
export function createMachines(scope: Construct, map: IFunction, reduce: IFunction, work: IBucket): StateMachine {
  const supersteps = createMachine(scope, 'Supersteps', {
    MapFunction: map.functionArn,
    ReduceFunction: reduce.functionArn,
    WorkBucket: work.bucketName,
  });
  supersteps.addToRolePolicy(invoke(map, reduce));
  supersteps.addToRolePolicy(
    new PolicyStatement({ actions: ['s3:PutObject'], resources: [work.arnForObjects('scratch/*/failures/*')] }),
  );
  // A Distributed Map runs executions of its own machine. In the role's default policy that would be a cycle.
  const distributedMap = new Policy(supersteps, 'DistributedMap', {
    roles: [supersteps.role],
    statements: supervise(supersteps),
  });

  const run = createMachine(scope, 'Run', {
    SuperstepsMachine: supersteps.stateMachineArn,
    ReduceFunction: reduce.functionArn,
  });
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
  return run;
}
