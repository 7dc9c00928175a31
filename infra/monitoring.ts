import { Duration } from 'aws-cdk-lib';
import {
  Alarm,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  type IMetric,
  MathExpression,
  type Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';

const period = Duration.minutes(5);

/** A cancelled run is an aborted execution, which is no cause for alarm. */
export function createAlarm(scope: Construct, runs: IStateMachine): Alarm {
  return new Alarm(scope, 'FailedRuns', {
    alarmDescription: 'A graphstep run failed or reached a limit. The reason is in runs/<run>/error.txt.',
    metric: new MathExpression({
      expression: 'FILL(failed, 0) + FILL(timedOut, 0)',
      usingMetrics: { failed: runs.metricFailed(), timedOut: runs.metricTimedOut() },
      label: 'Failed runs',
      period,
    }),
    comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
    threshold: 1,
    evaluationPeriods: 1,
    treatMissingData: TreatMissingData.NOT_BREACHING,
  });
}

/** Only metrics that AWS publishes free of charge. */
export function createDashboard(
  scope: Construct,
  runs: IStateMachine,
  functions: Readonly<Record<string, IFunction>>,
  missedUploads: IQueue,
): Dashboard {
  const graph = (title: string, left: IMetric[]): GraphWidget => new GraphWidget({ title, left, period, width: 8 });
  const ofFunctions = (name: string, statistic: string): Metric[] =>
    Object.entries(functions).map(([label, lambda]) => lambda.metric(name, { label, statistic }));
  const endings = [
    runs.metricSucceeded({ label: 'done' }),
    runs.metricFailed({ label: 'failed or stopped' }),
    runs.metricAborted({ label: 'cancelled' }),
    runs.metricTimedOut({ label: 'timed out' }),
  ];
  return new Dashboard(scope, 'Dashboard', {
    widgets: [
      [
        graph('Runs', [runs.metricStarted({ label: 'started' }), ...endings]),
        graph('Function time', ofFunctions('Duration', 'Sum')),
        graph('Functions at once', ofFunctions('ConcurrentExecutions', 'Maximum')),
      ],
      [
        graph('Function errors', ofFunctions('Errors', 'Sum')),
        graph('Throttles', ofFunctions('Throttles', 'Sum')),
        graph('Missed uploads', [missedUploads.metricApproximateNumberOfMessagesVisible()]),
      ],
    ],
  });
}
