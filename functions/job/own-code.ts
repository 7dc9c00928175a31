/** A job names users' own analyses and never holds their code. It records which version of each it was begun with. */
import { digestOf } from '../algorithms/registry.ts';
import { InputError } from '../engine/errors.ts';
import type { Workflow } from '../workflow/format.ts';

/** By analysis. */
export type Digests = Readonly<Record<string, string>>;

/** Of a job that has been checked. Undefined if it has only built-in analyses. */
export function digestsFor({
  analyses,
  workflow,
}: {
  analyses: readonly string[];
  workflow?: Workflow;
}): Digests | undefined {
  const names = workflow?.steps.map((step) => step.type) ?? analyses;
  const found = names.flatMap((name) => (digestOf(name) ? [[name, digestOf(name)]] : []));
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

/** Other code would replay the journal wrongly, or quietly give other results than the user's file would. */
export function checkDigests(digests: Digests = {}): void {
  for (const [name, digest] of Object.entries(digests)) {
    if (digestOf(name) === digest) continue;
    throw new InputError(
      `${digestOf(name) ? `The deployed "${name}" is another version than this job's` : `The analysis "${name}" is not deployed`}. ` +
        'A stack runs only code that it was deployed with: deploy it with the file among its analyses, and start the job again.',
    );
  }
}
