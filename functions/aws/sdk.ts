/** Settings and error handling that every AWS client shares. */
import { InputError } from '../engine/errors.ts';

// Each release of graphstep supports the Node versions that its SDK does, so the notice gives users nothing to act on.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

/** A task reads from many senders at once, and the SDK's default is 50. */
const agent = { maxSockets: 256 };

export function clientOptions(): { requestHandler: object } {
  return { requestHandler: { httpAgent: agent, httpsAgent: agent, connectionTimeout: 30_000, socketTimeout: 90_000 } };
}

interface SdkError {
  readonly name?: string;
  readonly message?: string;
  readonly code?: string;
  readonly $metadata?: { readonly httpStatusCode?: number };
}

export const statusOf = (error: unknown): number | undefined => (error as SdkError).$metadata?.httpStatusCode;
export const nameOf = (error: unknown): string => (error as SdkError).name ?? '';

const BAD_CREDENTIALS = /^(ExpiredToken|InvalidAccessKeyId|InvalidClientTokenId|UnrecognizedClient|TokenProviderError)/;

/** Turns an error that the user's AWS settings explain into one that says so. `target` is what was asked for. */
export function explain(error: unknown, target: string): unknown {
  const { name = '', message = '', code } = error as SdkError;
  if (name === 'CredentialsProviderError') {
    return new InputError(`No AWS credentials were found (${message}). Set AWS_PROFILE, or sign in with the AWS CLI.`);
  }
  if (BAD_CREDENTIALS.test(name)) {
    return new InputError(`AWS refused your credentials (${message}). Sign in again, or check AWS_PROFILE.`);
  }
  if (message === 'Region is missing') {
    return new InputError('No AWS region is set. Set AWS_REGION, or give your AWS profile a region.');
  }
  if (code === 'ECONNREFUSED' || code === 'ENOTFOUND') {
    const hint = `Cannot reach AWS for ${target} (${message || code}). Check AWS_ENDPOINT_URL and AWS_REGION.`;
    // The code stays, so that the engine still retries.
    return Object.assign(new Error(hint), { code });
  }
  if (name === 'NoSuchBucket') return new InputError(`The bucket of ${target} does not exist. Check its name.`);
  if (/\bkms:Decrypt\b/.test(message)) {
    return new InputError(
      `${target} is under a KMS key that may not be used (${message}). For a stack, deploy with ` +
        "-c inputKeys=<the key's ARN>, and see that the key's policy admits the roles that the stack outputs.",
    );
  }
  if (statusOf(error) === 403 || name.startsWith('AccessDenied')) {
    return new InputError(`Access to ${target} was denied (${message}). Check the permissions of the caller.`);
  }
  return error;
}
