import { createHost, type Host } from '../engine/host.ts';
import { S3Store } from './s3-store.ts';
import type { StackSettings } from './settings.ts';

/** A handler keeps this at module level, so that a warm function keeps its cache. */
export function createFunctionHost({ workBucket }: StackSettings): Host {
  return createHost({ store: new S3Store(workBucket), openInput: (bucket) => new S3Store(bucket) });
}
