import { randomUUID } from 'node:crypto';
import { CloudFormationClient, CreateStackCommand } from '@aws-sdk/client-cloudformation';
import { InvokeCommand } from '@aws-sdk/client-lambda';
import { beforeAll, expect, test } from 'vitest';
import { configuredPort, instanceAt } from '../../localstack/instance.ts';
import { backendOf } from '../../localstack/server.ts';
import { eventually, lambda } from './stack.ts';

const FunctionName = `faults-${randomUUID()}`;

const ZipFile = `exports.handler = async ({ fault }, context) => {
  console.log('noise');
  if (fault === 'throw') throw new RangeError('too far');
  if (fault === 'exit') process.exit(3);
  if (fault === 'hang') for (;;);
  if (fault === 'memory') for (const held = [Buffer.alloc(400e6, 1)]; held; );
  return { memory: context.memoryLimitInMB, timeLeft: context.getRemainingTimeInMillis() > 0 };
};`;

async function invoke(fault) {
  const { Payload } = await lambda.send(new InvokeCommand({ FunctionName, Payload: JSON.stringify({ fault }) }));
  return JSON.parse(Payload.transformToString());
}

beforeAll(async () => {
  const Role = 'arn:aws:iam::000000000000:role/unchecked';
  const settings = { Runtime: 'nodejs24.x', Handler: 'index.handler', MemorySize: 256, Timeout: 3 };
  const Resources = {
    Faults: { Type: 'AWS::Lambda::Function', Properties: { FunctionName, Role, Code: { ZipFile }, ...settings } },
  };
  const request = new CreateStackCommand({ StackName: FunctionName, TemplateBody: JSON.stringify({ Resources }) });
  await new CloudFormationClient().send(request);
  await eventually(() => invoke('none'));
});

// The machines' retriers and the engine's replanning go by these names. Under Docker, the runtime is not ours.
test.runIf(backendOf(instanceAt(configuredPort())).name === 'python').each([
  ['throw', 'RangeError'],
  ['exit', 'Runtime.ExitError'],
  ['hang', 'Sandbox.Timedout'],
  ['memory', 'Runtime.OutOfMemory'],
])('a function that meets "%s" fails as it would on Lambda, and then runs again', async (fault, errorType) => {
  expect((await invoke(fault)).errorType).toBe(errorType);
  expect(await invoke('none')).toEqual({ memory: '256', timeLeft: true });
});
