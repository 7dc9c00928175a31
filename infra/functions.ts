import { Duration, RemovalPolicy, type Size, Stack, Validations } from 'aws-cdk-lib';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { type Architecture, type Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { SETTINGS_VARIABLE, type StackSettings } from '../functions/aws/settings.ts';
import type { Script } from '../functions/own/script.ts';
import { codeWith } from './own-code.ts';
import { packageFile } from './package-files.ts';

/** What the stack's functions have in common. */
export interface FunctionContext {
  readonly settings: StackSettings;
  readonly inbox: IBucket;
  readonly work: IBucket;
  readonly inputBuckets: readonly IBucket[];
  readonly inputKeys: readonly IKey[];
  readonly architecture: Architecture;
  readonly logRetention: RetentionDays;
  /** Users' own analyses. */
  readonly scripts: readonly Script[];
}

export interface FunctionSpec {
  readonly description: string;
  readonly memoryMb: number;
  readonly seconds: number;
  /** Prefixes of the work bucket that the function reads and writes. */
  readonly writes: readonly string[];
  /** Those that it deletes from as well. */
  readonly deletes?: readonly string[];
  /** It may not read the inbox or the input buckets. */
  readonly withoutInputs?: boolean;
  /** In place of the bare bundle. */
  readonly code?: Code;
  readonly disk?: Size;
}

function storageStatements({ inbox, work, inputBuckets }: FunctionContext, spec: FunctionSpec): PolicyStatement[] {
  const under = (prefixes: readonly string[]): string[] => prefixes.map((prefix) => work.arnForObjects(`${prefix}*`));
  const inputs = spec.withoutInputs ? [] : [inbox, ...inputBuckets];
  const grants = [
    // Without ListBucket, S3 reports a missing key as forbidden.
    { actions: ['s3:ListBucket'], resources: [work, ...inputs].map((bucket) => bucket.bucketArn) },
    { actions: ['s3:GetObject'], resources: inputs.map((bucket) => bucket.arnForObjects('*')) },
    { actions: ['s3:GetObject', 's3:PutObject', 's3:AbortMultipartUpload'], resources: under(spec.writes) },
    { actions: ['s3:DeleteObject'], resources: under(spec.deletes ?? []) },
  ];
  return grants.filter(({ resources }) => resources.length > 0).map((grant) => new PolicyStatement(grant));
}

/** The function built from functions/handlers/<id in lower case>.ts, with a role and a log group of its own. */
export function createFunction(parent: Construct, id: string, context: FunctionContext, spec: FunctionSpec): Lambda {
  const scope = new Construct(parent, id);
  const logGroup = new LogGroup(scope, 'Logs', {
    retention: context.logRetention,
    removalPolicy: RemovalPolicy.DESTROY,
  });
  const role = new Role(scope, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  for (const statement of storageStatements(context, spec)) role.addToPolicy(statement);
  for (const key of spec.withoutInputs ? [] : context.inputKeys) key.grantDecrypt(role);
  Validations.of(role).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason:
      'Users name their inputs and runs name their objects, so keys are matched by prefix. ' +
      'Reading the quotas has no resource. Actions are exact.',
  });
  Validations.of(scope).acknowledge({
    id: 'AwsSolutions-L1',
    reason: 'Node 24 is a supported long-term release, and the newest that LocalStack 4.14 can deploy.',
  });

  return new Lambda(scope, 'Default', {
    description: spec.description,
    code: spec.code ?? codeWith(packageFile('dist', 'functions', id.toLowerCase()), context.scripts),
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    architecture: context.architecture,
    memorySize: spec.memoryMb,
    ephemeralStorageSize: spec.disk,
    timeout: Duration.seconds(spec.seconds),
    environment: { [SETTINGS_VARIABLE]: Stack.of(scope).toJsonString(context.settings) },
    role,
    logGroup,
  });
}
