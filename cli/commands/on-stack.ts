/** What `run`, `update` and `fetch` do on a deployed stack. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fromFailure } from '../../functions/engine/errors.ts';
import type { GivenOptions, Job } from '../../functions/job/job.ts';
import { type FetchOptions, fetchResults, summaryIn } from '../../functions/results/download.ts';
import type { Summary } from '../../functions/results/summary.ts';
import { fetchUpdate } from '../../functions/updates/download.ts';
import { baseRunOf } from '../../functions/updates/job.ts';
import { currentOf } from '../../functions/updates/publish.ts';
import { isStream, spool } from '../embedded/inputs.ts';
import { withProgress } from '../progress.ts';
import { forgetOtherRuns, prepareFolder, writeMarker } from '../result-folder.ts';
import type { DeployedStack } from '../stack/index.ts';

export async function connect(name: string): Promise<DeployedStack> {
  return (await import('../stack/index.ts')).openStack(name);
}

export function runOnStack(
  name: string,
  request: Omit<Job, 'input'>,
  input: string,
  folder: string,
  options: FetchOptions,
): Promise<Summary> {
  const job = { ...request, analyses: [...request.analyses] };
  return submitAndFetch(name, input, folder, options, (stack, source, label) => stack.start(job, source, label));
}

export function updateOnStack(
  name: string,
  run: string,
  given: GivenOptions,
  batch: string,
  folder: string,
  options: FetchOptions,
): Promise<Summary> {
  return submitAndFetch(name, batch, folder, options, (stack, source, label) =>
    stack.update(run, given, source, label),
  );
}

async function submitAndFetch(
  name: string,
  input: string,
  folder: string,
  options: FetchOptions,
  submit: (stack: DeployedStack, source: string, label: string) => Promise<string>,
): Promise<Summary> {
  const streamed = isStream(input);
  const stack = await connect(name);
  prepareFolder(folder);
  const spooled = streamed ? fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-')) : undefined;
  let run: string;
  try {
    const source = spooled ? await spool(input, path.join(spooled, 'stdin')) : input;
    run = await submit(stack, source, input === '-' ? 'standard input' : input);
  } finally {
    if (spooled) fs.rmSync(spooled, { recursive: true, force: true });
  }
  writeMarker(folder, 'latest', { run, stack: name });
  process.stderr.write(
    `Started run ${run}. It goes on if you leave; then use: graphstep fetch ${run} --stack ${name}\n`,
  );
  return followAndFetch(stack, run, folder, options);
}

/** Waits for the run or update to end, then downloads the run's results as they now stand, or throws its error. */
export async function followAndFetch(
  stack: DeployedStack,
  id: string,
  folder: string,
  options: FetchOptions,
): Promise<Summary> {
  const status = await withProgress((show) =>
    stack.follow(id, (seen) => {
      if (seen.state !== 'waiting') show(seen);
      else process.stderr.write(`Queued: it starts once ${seen.waitingFor} is done.\n`);
    }),
  );
  if (status.state !== 'done')
    throw fromFailure(status.error ?? { name: 'Error', message: `Run ${id} ${status.state}.` });
  prepareFolder(folder);
  const run = baseRunOf(id);
  const held = id === run ? undefined : summaryIn(folder);
  const first = held?.run === run ? held : await fetchResults(stack.store, run, folder, options);
  for (const marker of ['results', 'latest'] as const) writeMarker(folder, marker, { run, stack: stack.name });
  forgetOtherRuns(folder);
  const current = await currentOf(stack.store, run);
  return current === run ? first : fetchUpdate(stack.store, current, folder, options);
}
