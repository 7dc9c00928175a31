import { type App, Stack } from 'aws-cdk-lib';
import { Architecture } from 'aws-cdk-lib/aws-lambda';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Graphstep } from './graphstep.ts';
import { NUMERIC_PROP_NAMES } from './props.ts';

const ARCHITECTURES = [Architecture.ARM_64, Architecture.X86_64];

/** The stack that `cdk deploy` deploys. Its settings are the app's context, as in `-c concurrency=100`. */
export function createStack(app: App): Stack {
  const setting = (name: string): string | undefined => app.node.tryGetContext(name)?.toString();
  const stack = new Stack(app, setting('stackName') ?? 'graphstep', { description: 'Serverless graph analytics' });

  const architecture = ARCHITECTURES.find(({ name }) => name === (setting('architecture') ?? 'arm64'));
  if (!architecture) throw new RangeError('Graphstep: architecture must be arm64 or x86_64.');
  const bucketNames = new Set(setting('inputBuckets')?.match(/[^,\s]+/g));
  const numbers = NUMERIC_PROP_NAMES.filter(setting).map((name) => [name, Number(setting(name))]);

  new Graphstep(stack, 'Graphstep', {
    ...Object.fromEntries(numbers),
    architecture,
    inputBuckets: [...bucketNames].map((name) => Bucket.fromBucketName(stack, `Input-${name}`, name)),
  });
  return stack;
}
