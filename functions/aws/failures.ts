/** Reads the errors that Step Functions catches. */
import type { Failure } from '../engine/errors.ts';

/** What a Catch puts at its ResultPath. */
export interface Caught {
  readonly Error?: string;
  readonly Cause?: string | null;
}

function parseCause(cause: string): Caught & { errorMessage?: string; Status?: string } {
  try {
    return JSON.parse(cause) ?? {};
  } catch {
    return {};
  }
}

/** Digs out the first error: a cause is a function's error as JSON, or a description of a failed child execution. */
export function unwrapFailure(caught: Caught): Failure {
  const name = caught.Error || 'Error';
  const inner = parseCause(caught.Cause ?? '');
  if (inner.Error) return unwrapFailure(inner);
  if (inner.Status) return { name, message: `A child execution ended as ${inner.Status}.` };
  return { name, message: inner.errorMessage || caught.Cause || name };
}
