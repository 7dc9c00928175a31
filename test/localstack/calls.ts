/** The calls that LocalStack has recorded (localstack/python/record_calls.py), and what IAM would say to them. */
import { REGION } from '../../localstack/instance.ts';

/** By role: its distinct `calls`, the `counts` of each operation, and its `policies` as the synthesised template deployed them. */
export async function recordedRoles() {
  const response = await fetch(`${process.env.AWS_ENDPOINT_URL}/_graphstep/calls`);
  if (!response.ok) throw new Error(`LocalStack records no calls: ${response.status} ${await response.text()}`);
  return response.json();
}

const PREFIXES = { stepfunctions: 'states' };
/** Where an action is not named after its operation. */
const ACTIONS = {
  'lambda:Invoke': 'lambda:InvokeFunction',
  's3:CompleteMultipartUpload': 's3:PutObject',
  's3:CreateMultipartUpload': 's3:PutObject',
  's3:DeleteObjects': 's3:DeleteObject',
  's3:HeadObject': 's3:GetObject',
  's3:ListObjectsV2': 's3:ListBucket',
  's3:UploadPart': 's3:PutObject',
};

function resourcesOf({ Bucket, Key, Delete, FunctionName, stateMachineArn, executionArn, TopicArn }) {
  const keys = Delete?.Objects.map((object) => object.Key) ?? (Key === undefined ? undefined : [Key]);
  if (Bucket) return keys?.map((key) => `arn:aws:s3:::${Bucket}/${key}`) ?? [`arn:aws:s3:::${Bucket}`];
  if (FunctionName && !FunctionName.startsWith('arn:')) {
    return [`arn:aws:lambda:${REGION}:000000000000:function:${FunctionName}`];
  }
  return [FunctionName ?? stateMachineArn ?? executionArn ?? TopicArn ?? '*'];
}

/** Each action and resource that a call needs. One that this does not know needs its own name on "*", and so shows up. */
export function needsOf({ service, operation, parameters, status }) {
  const name = `${PREFIXES[service] ?? service}:${operation}`;
  const action = (ACTIONS[name] ?? name) + (parameters.VersionId ? 'Version' : '');
  const needs = resourcesOf(parameters).map((resource) => [action, resource]);
  // S3 says that a key is missing only to those who may list its bucket.
  const listing = parameters.VersionId ? 's3:ListBucketVersions' : 's3:ListBucket';
  if (service === 's3' && status === 404) needs.push([listing, `arn:aws:s3:::${parameters.Bucket}`]);
  return needs;
}

const matches = (patterns, text) =>
  [patterns].flat().some((pattern) => {
    const escaped = pattern.replace(/[.+^${}()|[\]\\]/g, '\\$&');
    return new RegExp(`^${escaped.replaceAll('*', '.*').replaceAll('?', '.')}$`, 's').test(text);
  });

/** Knows only plain Allow statements, which are all that the stack's roles have, and throws at any other. */
export function allows(policies, action, resource) {
  const statements = policies.flatMap((policy) => policy.Statement);
  const unknown = statements.find(
    ({ Effect, Action, Resource, Condition }) => Effect !== 'Allow' || !Action || !Resource || Condition,
  );
  if (unknown) throw new Error(`Cannot judge ${JSON.stringify(unknown)}`);
  return statements.some(({ Action, Resource }) => matches(Action, action) && matches(Resource, resource));
}
