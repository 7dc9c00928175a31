/** What `run` and `fetch` do on a deployed stack. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fromFailure } from '../../functions/engine/errors.ts';
import type { Job } from '../../functions/job/job.ts';
import { type FetchOptions, fetchResults } from '../../functions/results/download.ts';
import type { Summary } from '../../functions/results/summary.ts';
import { isStream, spool } from '../embedded/inputs.ts';
import { withProgress } from '../progress.ts';
import { forgetOtherRuns, prepareFolder, writeMarker } from '../result-folder.ts';
import type { DeployedStack } from '../stack/index.ts';

export async function connect(name: string): Promise<DeployedStack> {
  return (await import('../stack/index.ts')).openStack(name);
}

export async function runOnStack(
  name: string,
  request: Omit<Job, 'input'>,
  input: string,
  folder: string,
  options: FetchOptions,
): Promise<Summary> {
  const streamed = isStream(input);
  const stack = await connect(name);
  prepareFolder(folder);
  const spooled = streamed ? fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-')) : undefined;
  let run: string;
  try {
    run = await stack.start(
      { ...request, analyses: [...request.analyses] },
      spooled ? await spool(input, path.join(spooled, 'stdin')) : input,
      input === '-' ? 'standard input' : input,
    );
  } finally {
    if (spooled) fs.rmSync(spooled, { recursive: true, force: true });
  }
  writeMarker(folder, 'latest', { run, stack: name });
  process.stderr.write(
    `Started run ${run}. It goes on if you leave; then use: graphstep fetch ${run} --stack ${name}\n`,
  );
  return followAndFetch(stack, run, folder, options);
}

/** Waits for the run to end, then downloads its results or throws its error. */
export async function followAndFetch(
  stack: DeployedStack,
  run: string,
  folder: string,
  options: FetchOptions,
): Promise<Summary> {
  const status = await withProgress((show) => stack.follow(run, show));
  if (status.state !== 'done')
    throw fromFailure(status.error ?? { name: 'Error', message: `Run ${run} ${status.state}.` });
  prepareFolder(folder);
  const summary = await fetchResults(stack.store, run, folder, options);
  for (const marker of ['results', 'latest'] as const) writeMarker(folder, marker, { run, stack: stack.name });
  forgetOtherRuns(folder);
  return summary;
}
