import { expect, test } from 'vitest';
import { unwrapFailure } from '../../functions/aws/failures.ts';
import { OUTPUT_NAMES } from '../../functions/aws/outputs.ts';
import { explain } from '../../functions/aws/sdk.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { pickOutputs } from '../../runners/stack/find-stack.ts';

const thrown = { Error: 'TypeError', Cause: JSON.stringify({ errorType: 'TypeError', errorMessage: 'boom' }) };
const ofChild = (description) => ({ Error: 'States.TaskFailed', Cause: JSON.stringify(description) });

test.each([
  [thrown, 'TypeError', 'boom'],
  [ofChild({ Status: 'FAILED', ...thrown }), 'TypeError', 'boom'],
  [ofChild({ Status: 'ABORTED' }), 'States.TaskFailed', 'A child execution ended as ABORTED.'],
  [
    { Error: 'Lambda.TooManyRequestsException', Cause: 'Rate Exceeded.' },
    'Lambda.TooManyRequestsException',
    'Rate Exceeded.',
  ],
  [{ Error: 'States.Timeout', Cause: null }, 'States.Timeout', 'States.Timeout'],
])('a caught error gives its first cause (%#)', (caught, name, message) => {
  expect(unwrapFailure(caught)).toEqual({ name, message });
});

test.each([
  [{ name: 'CredentialsProviderError' }, 'No AWS credentials'],
  [{ name: 'ExpiredTokenException' }, 'Sign in again'],
  [{ name: 'Error', message: 'Region is missing' }, 'Set AWS_REGION'],
  [{ name: 'AccessDenied', message: 'User: x is not authorized to perform: kms:Decrypt on y' }, '-c inputKeys='],
  [{ name: 'Unknown', $metadata: { httpStatusCode: 403 } }, 'Access to s3://b/k was denied'],
])("%o is the user's to put right", (error, message) => {
  expect(explain(error, 's3://b/k')).toBeInstanceOf(InputError);
  expect(explain(error, 's3://b/k').message).toContain(message);
});

test('a passing fault is left for the engine to retry', () => {
  const error = { name: 'SlowDown', $metadata: { httpStatusCode: 503 } };
  expect(explain(error, 's3://b/k')).toBe(error);
});

test("the construct's outputs are found under any id, unless there are two", () => {
  const outputs = (...ids) =>
    new Map([['MailInboxBucket', 'x'], ...ids.flatMap((id) => OUTPUT_NAMES.map((name) => [id + name, id]))]);
  expect(pickOutputs('app', outputs('Graphs')).WorkBucket).toBe('Graphs');
  expect(() => pickOutputs('app', outputs())).toThrow('holds no Graphstep construct');
  expect(() => pickOutputs('app', outputs('A', 'B'))).toThrow('several');
});
