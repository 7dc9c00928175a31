import { Duration, Validations } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { SqsDestination } from 'aws-cdk-lib/aws-lambda-destinations';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';

/** Sends each upload to the start function. Returns the queue that keeps the events which it could not handle. */
export function createTrigger(scope: Construct, inbox: IBucket, start: IFunction): Queue {
  const missed = new Queue(scope, 'MissedUploads', {
    encryption: QueueEncryption.SQS_MANAGED,
    enforceSSL: true,
    retentionPeriod: Duration.days(14),
  });
  Validations.of(missed).acknowledge({ id: 'AwsSolutions-SQS3', reason: 'This is itself the dead-letter queue.' });
  start.addToRolePolicy(
    new PolicyStatement({ actions: ['s3:GetObjectVersion'], resources: [inbox.arnForObjects('*')] }),
  );
  // Without it, S3 may report a missing version as forbidden.
  start.addToRolePolicy(new PolicyStatement({ actions: ['s3:ListBucketVersions'], resources: [inbox.bucketArn] }));
  start.configureAsyncInvoke({ onFailure: new SqsDestination(missed) });

  new Rule(scope, 'Uploads', {
    description: 'Starts a graphstep run for each upload to the inbox',
    eventPattern: {
      source: ['aws.s3'],
      detailType: ['Object Created'],
      detail: { bucket: { name: [inbox.bucketName] } },
    },
    targets: [new LambdaFunction(start, { deadLetterQueue: missed })],
  });
  return missed;
}
