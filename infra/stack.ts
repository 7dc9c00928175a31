import { type App, CfnOutput, Stack } from 'aws-cdk-lib';
import { type IKey, Key } from 'aws-cdk-lib/aws-kms';
import { Architecture } from 'aws-cdk-lib/aws-lambda';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { type ITopic, Topic } from 'aws-cdk-lib/aws-sns';
import { NUMERIC_PROP_NAMES } from '../functions/aws/numeric-props.ts';
import { Graphstep } from './graphstep.ts';

const ARCHITECTURES = [Architecture.ARM_64, Architecture.X86_64];

function parseSwitch(name: string, value: string | undefined): boolean | undefined {
  if (value === undefined || value === 'true' || value === 'false')
    return value === undefined ? value : value === 'true';
  throw new RangeError(`Graphstep: ${name} must be true or false.`);
}

/** The topic with that ARN, or with `true` a new one. */
function topicFor(stack: Stack, setting = 'false'): ITopic | undefined {
  if (setting.startsWith('arn:')) return Topic.fromTopicArn(stack, 'Topic', setting);
  if (setting === 'false') return undefined;
  if (setting !== 'true') throw new RangeError("Graphstep: topic must be true, false or a topic's ARN.");
  const topic = new Topic(stack, 'Topic', { enforceSSL: true });
  new CfnOutput(stack, 'GraphstepTopic', { value: topic.topicArn });
  return topic;
}

/** IAM matches a key by its own ARN alone, so a grant on an alias or a bare id would deploy and do nothing. */
function keyFor(stack: Stack, arn: string, index: number): IKey {
  if (!/^arn:[\w-]+:kms:[\w-]+:\d{12}:key\/[\w-]+$/.test(arn)) {
    throw new RangeError(
      `Graphstep: inputKeys takes the ARNs of keys, as in arn:aws:kms:<region>:<account>:key/<id>, and not "${arn}". ` +
        '`aws kms describe-key` gives the ARN for an alias or an id.',
    );
  }
  return Key.fromKeyArn(stack, `InputKey${index}`, arn);
}

/** The stack that `cdk deploy` deploys. Its settings are the app's context, as in `-c concurrency=100`. */
export function createStack(app: App): Stack {
  const setting = (name: string): string | undefined => app.node.tryGetContext(name)?.toString();
  const stack = new Stack(app, setting('stackName') ?? 'graphstep', { description: 'Serverless graph analytics' });

  const architecture = ARCHITECTURES.find(({ name }) => name === (setting('architecture') ?? 'arm64'));
  if (!architecture) throw new RangeError('Graphstep: architecture must be arm64 or x86_64.');
  const listed = (name: string): string[] => [...new Set(setting(name)?.match(/[^,\s]+/g))];
  const numbers = NUMERIC_PROP_NAMES.filter(setting).map((name) => [name, Number(setting(name))]);

  new Graphstep(stack, 'Graphstep', {
    ...Object.fromEntries(numbers),
    architecture,
    topic: topicFor(stack, setting('topic')),
    monitoring: parseSwitch('monitoring', setting('monitoring')),
    // A path may have spaces.
    analyses: setting('analyses')
      ?.split(',')
      .map((file) => file.trim())
      .filter(Boolean),
    inputBuckets: listed('inputBuckets').map((name) => Bucket.fromBucketName(stack, `Input-${name}`, name)),
    inputKeys: listed('inputKeys').map((arn, index) => keyFor(stack, arn, index)),
  });
  return stack;
}
