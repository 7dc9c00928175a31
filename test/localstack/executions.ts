/** Reads what Step Functions recorded of a run. */
import { DescribeExecutionCommand, paginateGetExecutionHistory, SFNClient } from '@aws-sdk/client-sfn';
import { expect } from 'vitest';
import { eventually, stack } from './stack.ts';

export const sfn = new SFNClient();

export const executionOf = (run) => `${stack.outputs.RunMachine.replace(':stateMachine:', ':execution:')}:${run}`;

export const count = (events, type) => events.filter((event) => event.type === type).length;

/** Waits for the execution to end, and returns how it did. */
export function ending(executionArn) {
  return eventually(async () => {
    const { status } = await sfn.send(new DescribeExecutionCommand({ executionArn }));
    expect(status).not.toBe('RUNNING');
    return status;
  });
}

export async function historyOf(executionArn) {
  const events = [];
  for await (const page of paginateGetExecutionHistory({ client: sfn }, { executionArn })) events.push(...page.events);
  return events;
}

export const childrenOf = (history) =>
  history.flatMap(({ taskSubmittedEventDetails: task }) => (task ? JSON.parse(task.output).ExecutionArn : []));

/** The history of the run's own execution, and of each child in turn, once they have ended. */
export async function historiesOf(run) {
  await ending(executionOf(run));
  const outer = await historyOf(executionOf(run));
  return { outer, children: await Promise.all(childrenOf(outer).map(historyOf)) };
}

/** Cuts a child's history into supersteps: the Step that each was given, and its events. */
export function superstepsOf(history) {
  const starts = history.flatMap(({ type }, index) => (type === 'ChoiceStateEntered' ? [index] : []));
  return starts.slice(0, -1).map((start, index) => ({
    step: JSON.parse(history[start].stateEnteredEventDetails.input),
    events: history.slice(start, starts[index + 1]),
  }));
}

/** The size in bytes of the largest input, output or parameters in these events. */
export function largestPayload(events) {
  const details = events.flatMap((event) => Object.values(event).filter((value) => typeof value === 'object'));
  const payloads = details.flatMap(({ input, output, parameters }) => [input, output, parameters]);
  return Math.max(...payloads.map((payload) => Buffer.byteLength(payload ?? '')));
}
