import { Duration, type RemovalPolicy, Validations } from 'aws-cdk-lib';
import { BlockPublicAccess, Bucket, BucketEncryption, type BucketProps, type CfnBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';

const abortIncompleteMultipartUploadAfter = Duration.days(2);

function privateBucket(scope: Construct, id: string, props: BucketProps): Bucket {
  const bucket = new Bucket(scope, id, {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    encryption: BucketEncryption.S3_MANAGED,
    enforceSSL: true,
    ...props,
  });
  Validations.of(bucket).acknowledge({
    id: 'AwsSolutions-S1',
    reason: 'Access logs need a third bucket and would record every read of a run. CloudTrail can audit on demand.',
  });
  return bucket;
}

/** Versioned, so that a repeated event can be told from a second upload of the same bytes. */
export function createInbox(scope: Construct, scratchDays: number, removalPolicy: RemovalPolicy): Bucket {
  const inbox = privateBucket(scope, 'Inbox', {
    removalPolicy,
    versioned: true,
    lifecycleRules: [
      {
        noncurrentVersionExpiration: Duration.days(scratchDays),
        expiredObjectDeleteMarker: true,
        abortIncompleteMultipartUploadAfter,
      },
    ],
  });
  // The Bucket's own eventBridgeEnabled deploys a custom resource, which LocalStack does not run.
  (inbox.node.defaultChild as CfnBucket).notificationConfiguration = {
    eventBridgeConfiguration: { eventBridgeEnabled: true },
  };
  return inbox;
}

/** Sends no events, so that a run can never start a run. */
export function createWorkBucket(scope: Construct, scratchDays: number, removalPolicy: RemovalPolicy): Bucket {
  return privateBucket(scope, 'Work', {
    removalPolicy,
    lifecycleRules: [
      { prefix: 'scratch/', expiration: Duration.days(scratchDays) },
      { abortIncompleteMultipartUploadAfter },
    ],
  });
}
