import { fromFailure, InputError, toFailure } from '../functions/engine/errors.ts';
import { inPlainWords } from '../runners/way-on.ts';

/** The user's input or options are wrong. */
export const EXIT_USAGE = 2;
export const EXIT_FAILURE = 1;

/** Prints one message and gives the exit code. `GRAPHSTEP_DEBUG=1` adds the stack trace. */
export function reportError(error: unknown): number {
  const failure = toFailure(inPlainWords(error));
  process.stderr.write(`graphstep: ${failure.message}\n`);
  if (process.env.GRAPHSTEP_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  return fromFailure(failure) instanceof InputError ? EXIT_USAGE : EXIT_FAILURE;
}
