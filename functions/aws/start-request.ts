/** What the command sends to the start function, and gets back. */
import { scratchPrefix } from '../engine/keys.ts';
import type { UpdateJob } from '../updates/job.ts';
import type { JobRequest } from './upload-key.ts';

export interface StartRequest extends JobRequest {
  readonly run: string;
}

export interface UpdateRequest extends UpdateJob {
  /** The update's own id. */
  readonly run: string;
}

export interface ResumeRequest {
  readonly resume: string;
  /** New limits, by flag name. */
  readonly options: Readonly<Record<string, unknown>>;
}

export interface CancelRequest {
  readonly cancel: string;
}

export type CommandRequest = StartRequest | UpdateRequest | ResumeRequest | CancelRequest;

export interface StartReply {
  /** Why the request cannot be met, if it cannot. */
  readonly refusal?: string;
}

/** Where the command puts a local input: the work bucket starts no runs, and scratch data goes when the run is done. */
export const stagedInputPrefix = (run: string): string => `${scratchPrefix(run)}input/`;
