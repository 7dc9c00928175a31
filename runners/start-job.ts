/** The one way from a checked request to its results, for the command and the library. */
import type { Summary } from '../functions/results/summary.ts';
import { isInS3, withDestination } from './destination.ts';
import { runLocally } from './embedded/local-job.ts';
import { requestFootprint } from './folder/footprint.ts';
import { isStream } from './inputs.ts';
import { checkOutsideStack, connect, runOnStack, type StackRun } from './on-stack.ts';
import type { LocalRequest } from './request.ts';

export async function startJob(
  request: LocalRequest,
  input: string,
  out: string,
  options: StackRun & { readonly stack?: string },
): Promise<Summary> {
  const { stack } = options;
  // A missing input is refused before anything is asked of S3.
  isStream(input);
  if (stack && isInS3(out)) checkOutsideStack(await connect(stack), out);
  return withDestination(
    out,
    () => requestFootprint(request, input, Boolean(stack)),
    (folder, destination) =>
      stack
        ? runOnStack(stack, request, input, folder, options)
        : runLocally(request, input, { ...options, folder, destination }),
  );
}
