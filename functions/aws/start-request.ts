/** What `graphstep run --stack` sends to the start function, and gets back. */
import { scratchPrefix } from '../engine/keys.ts';
import type { JobRequest } from './upload-key.ts';

export interface StartRequest extends JobRequest {
  readonly run: string;
}

export interface StartReply {
  /** Why the job cannot run, if it cannot. */
  readonly refusal?: string;
}

/** Where the command puts a local input: the work bucket starts no runs, and scratch data goes when the run is done. */
export const stagedInputPrefix = (run: string): string => `${scratchPrefix(run)}input/`;
