/** Runs last, so that it judges the calls of every other file. */
import { paginateListFunctions } from '@aws-sdk/client-lambda';
import { beforeAll, expect, test } from 'vitest';
import { allows, needsOf, recordedRoles } from './calls.ts';
import { chainOfCliques, inbox, lambda, stack, uploadAndWait } from './stack.ts';

let roles: Record<string, { calls; policies }>;
const roleOfFunction = new Map();

beforeAll(async () => {
  // So that there is something to judge when this file runs alone.
  if (!Object.keys(await recordedRoles()).some((role) => role.includes(stack.name)))
    await uploadAndWait('kcore/any.txt', chainOfCliques([3]));
  roles = await recordedRoles();
  for await (const { Functions } of paginateListFunctions({ client: lambda }, {})) {
    for (const { FunctionName, Role } of Functions) {
      if (FunctionName.startsWith(`${stack.name}-`)) roleOfFunction.set(FunctionName, Role);
    }
  }
});

const roleOf = (id) => roles[[...roleOfFunction].find(([name]) => name.includes(`-Graphstep${id}`))[1]];

/** LocalStack itself writes a function's logs under the function's role, in its own way. */
const ownCalls = (role) => roles[role].calls.filter(({ isInternal }) => !isInternal);

const refusals = (calls, policies) => [
  ...new Set(calls.flatMap(needsOf).flatMap((need) => (allows(policies, ...need) ? [] : need.join(' ')))),
];

test("every call that a function made is allowed by its role's policy", () => {
  for (const id of ['Start', 'Map', 'Reduce']) {
    expect(roleOf(id).calls).toContainEqual(expect.objectContaining({ operation: 'PutObject', isInternal: false }));
  }
  for (const [name, role] of roleOfFunction) {
    if (role in roles) expect.soft(refusals(ownCalls(role), roles[role].policies), name).toEqual([]);
  }
});

test("every call that a state machine made is allowed by its role's policy", () => {
  const isMachine = ({ calls }) => calls.some(({ operation }) => operation === 'Invoke');
  const machines = Object.entries(roles).filter(([role, found]) => role.includes(stack.name) && isMachine(found));
  expect(machines.length).toBeGreaterThanOrEqual(2);
  for (const [role, { calls, policies }] of machines) expect.soft(refusals(calls, policies), role).toEqual([]);
});

test('the same check refuses what a function has no business doing', () => {
  const Bucket = stack.outputs.WorkBucket;
  const forbidden = [
    { service: 's3', operation: 'PutObject', parameters: { Bucket: inbox, Key: 'kcore/loop.txt' } },
    {
      service: 's3',
      operation: 'DeleteObjects',
      parameters: { Bucket, Delete: { Objects: [{ Key: 'runs/r/summary.json' }] } },
    },
    { service: 's3', operation: 'GetObject', parameters: { Bucket: 'another-bucket', Key: 'g.txt' } },
    {
      service: 'stepfunctions',
      operation: 'StartExecution',
      parameters: { stateMachineArn: stack.outputs.RunMachine },
    },
    { service: 'sqs', operation: 'ListQueues', parameters: {} },
  ];
  expect(refusals(forbidden, roleOf('Map').policies)).toHaveLength(forbidden.length);
});
