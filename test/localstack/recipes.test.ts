import fs from 'node:fs';
import { CreateStateMachineCommand, DescribeExecutionCommand, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { expect, test } from 'vitest';
import { ending, sfn } from './executions.ts';
import { chainOfCliques, inbox, putInInbox, readSummary, stack } from './stack.ts';

test("a user's state machine runs a job, and ends as the run does", async () => {
  const buckets = { Inbox: inbox, Work: stack.outputs.WorkBucket };
  const definition = fs
    .readFileSync('examples/recipes/run-job.asl.json', 'utf8')
    .replace(/\$\{(\w+)\}/g, (_, name) => buckets[name])
    .replace('"Seconds": 30', '"Seconds": 1');
  const roleArn = 'arn:aws:iam::000000000000:role/recipe';
  const { stateMachineArn } = await sfn.send(
    new CreateStateMachineCommand({ name: `recipe-${Date.now()}`, definition, roleArn }),
  );
  await putInInbox('data/recipe.txt', chainOfCliques([3, 5]));
  const execute = async (analysis) => {
    const input = JSON.stringify({ input: 'data/recipe.txt', analyses: [analysis] });
    const { executionArn } = await sfn.send(new StartExecutionCommand({ stateMachineArn, input }));
    await ending(executionArn);
    return sfn.send(new DescribeExecutionCommand({ executionArn }));
  };
  const [good, bad] = await Promise.all([execute('kcore'), execute('kcroe')]);
  expect(good.status, good.cause).toBe('SUCCEEDED');
  const { run, results } = JSON.parse(good.output);
  expect(results).toBe(`s3://${buckets.Work}/runs/${run}/`);
  expect((await readSummary(run)).analyses.kcore.maxCore).toBe(4);
  expect(bad).toMatchObject({ status: 'FAILED', cause: expect.stringContaining('Did you mean kcore?') });
});
