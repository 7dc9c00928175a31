import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { AwsSolutionsChecks } from 'cdk-nag';
import { afterAll, describe, expect, test } from 'vitest';
import { Graphstep } from '../../infra/index.ts';
import { createStack } from '../../infra/stack.ts';

const outdir = mkdtempSync(join(tmpdir(), 'graphstep-synth-'));
afterAll(() => rmSync(outdir, { recursive: true, force: true }));

const KEY = 'arn:aws:kms:us-east-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab';

describe('the default stack', () => {
  // Bundling for another architecture would download DuckDB's library: test/slow/sql-function.test.ts does that.
  const context = {
    inputBuckets: 'my-graphs',
    inputKeys: KEY,
    concurrency: '100',
    topic: 'true',
    'aws:cdk:bundling-stacks': [],
  };
  const app = new App({ outdir, context });
  const template = Template.fromStack(createStack(app));

  const resources = (type) => Object.values(template.findResources(type));
  const statementsOf = (name) =>
    Object.entries(template.findResources('AWS::IAM::Policy'))
      .filter(([id]) => id.startsWith(`Graphstep${name}`))
      .flatMap(([, policy]) => policy.Properties.PolicyDocument.Statement);
  const actionsOf = (name) => statementsOf(name).flatMap((statement) => statement.Action);

  test('passes cdk-nag', () => {
    expect(new AwsSolutionsChecks(app).validateScope(app).violations).toEqual([]);
  });

  test('fits a new account, and needs no custom resource', () => {
    const functions = resources('AWS::Lambda::Function').map((resource) => resource.Properties);
    expect(functions).toHaveLength(4);
    for (const properties of functions) {
      expect(properties).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
      expect(properties.MemorySize).toBeLessThanOrEqual(3008);
      expect(properties.ReservedConcurrentExecutions).toBeUndefined();
    }
    const types = Object.values(template.toJSON().Resources).map((resource) => resource.Type);
    expect(types.filter((type) => type.includes('Custom'))).toEqual([]);
  });

  test('only the inbox sends events', () => {
    const sending = template.findResources('AWS::S3::Bucket', {
      Properties: { NotificationConfiguration: Match.anyValue() },
    });
    expect(Object.keys(sending)).toEqual([expect.stringContaining('Inbox')]);
  });

  test('scratch data and logs expire, and results do not', () => {
    const rules = resources('AWS::S3::Bucket').flatMap((bucket) => bucket.Properties.LifecycleConfiguration.Rules);
    expect(rules.filter((rule) => rule.ExpirationInDays)).toMatchObject([{ Prefix: 'scratch/', ExpirationInDays: 7 }]);
    expect(resources('AWS::Logs::LogGroup').map((group) => group.Properties.RetentionInDays)).toEqual([30, 30, 30, 30]);
  });

  test('the buckets keep their logical ids, and outlive everything but a failed first deployment', () => {
    const kept = { DeletionPolicy: 'RetainExceptOnCreate', UpdateReplacePolicy: 'Retain' };
    expect(template.findResources('AWS::S3::Bucket')).toMatchObject({
      GraphstepInbox4EFBB84A: kept,
      GraphstepWorkB2591042: kept,
    });
    const others = Object.values(template.toJSON().Resources).filter(({ Type }) => Type !== 'AWS::S3::Bucket');
    expect(others.filter(({ DeletionPolicy }) => DeletionPolicy === 'Retain')).toEqual([]);
  });

  test('the roles that read inputs, and no others, may use their keys, and are an output', () => {
    const decrypting = ['Map', 'Reduce', 'Sql', 'Start'].filter((name) =>
      statementsOf(name).some(({ Action, Resource }) => Action === 'kms:Decrypt' && Resource === KEY),
    );
    expect(decrypting).toEqual(['Map', 'Reduce']);
    const roles = JSON.stringify(template.toJSON().Outputs.GraphstepInputRoles).match(/(?<=Graphstep)\w+?(?=Role)/g);
    expect(roles).toEqual(decrypting);
  });

  test('the start function is told when a version is missing, and the user of the wait for a new inbox', () => {
    expect(actionsOf('Start')).toContain('s3:ListBucketVersions');
    expect(template.toJSON().Outputs.GraphstepFirstUpload.Value).toContain('Wait 15 minutes');
  });

  test('no role has a wildcard action or resource, or writes to an input bucket', () => {
    for (const { Action, Resource } of statementsOf('')) {
      expect([Action].flat().join()).not.toContain('*');
      if (Action !== 'lambda:GetAccountSettings') expect([Resource].flat()).not.toContain('*');
      if (/Put|Delete/.test(Action)) expect(JSON.stringify(Resource)).not.toMatch(/Inbox|my-graphs/);
    }
    expect(JSON.stringify(statementsOf('Map'))).toContain('my-graphs');
    const { Resource: deletable } = statementsOf('Map').find(({ Action }) => Action === 's3:DeleteObject');
    expect(deletable['Fn::Join'][1].at(-1)).toBe('/runs/*/part-*');
    expect(JSON.stringify(statementsOf('Sql'))).not.toMatch(/Inbox|my-graphs|uploads|states:/);
    expect(actionsOf('Sql')).toContain('s3:GetObject');
    expect(actionsOf('Reduce')).not.toContain('states:StartExecution');
    expect(actionsOf('Start')).toContain('states:StartExecution');
  });

  test('a run has a timeout, and its every ending is watched', () => {
    const definitions = resources('AWS::StepFunctions::StateMachine').map(({ Properties }) =>
      JSON.parse(Properties.DefinitionString),
    );
    expect(definitions.flatMap((definition) => definition.TimeoutSeconds ?? [])).toEqual([24 * 3600]);
    template.hasResourceProperties('AWS::Events::Rule', {
      EventPattern: { detail: { status: ['FAILED', 'ABORTED', 'TIMED_OUT', 'SUCCEEDED'] } },
    });
    expect(actionsOf('Ending')).toContain('sns:Publish');
    expect(JSON.stringify(resources('AWS::CloudWatch::Alarm'))).toMatch(/ExecutionsFailed.*ExecutionsTimedOut/);
    template.resourceCountIs('AWS::CloudWatch::Dashboard', 1);
  });

  test('context reaches the functions, and outputs have plain names', () => {
    const [{ Properties }] = resources('AWS::Lambda::Function');
    expect(JSON.stringify(Properties.Environment)).toContain('\\"concurrency\\":100');
    expect(Object.keys(template.toJSON().Outputs)).toContain('GraphstepInboxBucket');
  });
});

test('with workerMemoryMb=512, no function has more', () => {
  const app = new App({ outdir, context: { workerMemoryMb: '512', 'aws:cdk:bundling-stacks': [] } });
  const functions = Template.fromStack(createStack(app)).findResources('AWS::Lambda::Function');
  expect(Object.values(functions).map(({ Properties }) => Properties.MemorySize)).toEqual([512, 512, 512, 512]);
});

test.each(['alias/lake', 'arn:aws:kms:us-east-1:111122223333:alias/lake'])('inputKeys=%s is refused', (inputKeys) => {
  expect(() => createStack(new App({ outdir, context: { inputKeys } }))).toThrow('inputKeys takes the ARNs of keys');
});

test.each([
  [{ workerMemoryMb: 20_000 }, 'workerMemoryMb must be a whole number from 256 to 10240'],
  [{ concurrency: 2.5 }, 'concurrency must be a whole number'],
  [{ inlineMapTasks: 41 }, 'inlineMapTasks must be a whole number from 0 to 40'],
  [{ maxCost: Number.NaN }, 'maxCost must be a number'],
])('the construct refuses %o', (props, message) => {
  expect(() => new Graphstep(new Stack(), 'Graphs', props)).toThrow(message);
});
