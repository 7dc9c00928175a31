/** The command's way to AWS. Import it lazily: the SDK is slow to load, and a local run has no use for it. */
import { S3Store } from '../../functions/aws/s3-store.ts';
import type { Store } from '../../functions/engine/store.ts';
import { DeployedStack } from './deployed-stack.ts';
import { findStack } from './find-stack.ts';

export type { DeployedStack };

/** Throws InputError when the stack, the credentials or the region is missing. */
export async function openStack(name: string): Promise<DeployedStack> {
  return new DeployedStack(name, await findStack(name));
}

export function openBucket(bucket: string): Store {
  return new S3Store(bucket);
}
