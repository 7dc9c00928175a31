import { Rule } from 'aws-cdk-lib/aws-events';
import { SfnStateMachine } from 'aws-cdk-lib/aws-events-targets';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { createMachine, invoke } from './machines.ts';

/** Gives a status to a run whose execution could not write one, and announces every ending on the topic, if any. */
export function watchEndings(scope: Construct, runs: IStateMachine, start: IFunction, topic?: ITopic): void {
  const ending = createMachine(scope, 'Ending', { StartFunction: start.functionArn });
  ending.addToRolePolicy(invoke(start));
  topic?.grantPublish(ending);
  new Rule(scope, 'Endings', {
    description: 'Records and announces the end of each graphstep run',
    eventPattern: {
      source: ['aws.states'],
      detailType: ['Step Functions Execution Status Change'],
      detail: {
        stateMachineArn: [runs.stateMachineArn],
        status: ['FAILED', 'ABORTED', 'TIMED_OUT', ...(topic ? ['SUCCEEDED'] : [])],
      },
    },
    targets: [new SfnStateMachine(ending)],
  });
}
