/** The stack that the tests run on: thresholds so low that small graphs reach child executions and Distributed Map. */
export const testStack = {
  stackName: 'graphstep-test',
  inlineMapTasks: 4,
  eventsPerExecution: 1100,
  concurrency: 4,
  topic: true,
  analyses: 'examples/hops.ts',
};
