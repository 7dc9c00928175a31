/** Plans a job, runs it in memory, and gives both. The plan's tests and its benchmark share this. */

import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { beginInvocation, createHost } from '../../functions/engine/host.ts';
import type { Usage } from '../../functions/engine/usage.ts';
import type { Model } from '../../functions/generate/models.ts';
import { resolveJob } from '../../functions/job/job.ts';
import { planJob, readingOf } from '../../functions/plan/index.ts';
import { profileInput } from '../../functions/plan/profile.ts';
import type { Summary } from '../../functions/results/summary.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { runJob } from '../support/run-job.ts';

export const FIGURES = ['gets', 'puts', 'bytesRead', 'bytesWritten'] as const;
export const defaultPlatform = resolveNumericProps({});

export const QUADRANTS = [
  [0.57, 0.19],
  [0.19, 0.05],
];

export function textOf(model: Model, weighted: boolean) {
  const lines: string[] = [];
  for (let chunk = 0; chunk < model.chunks; chunk++) {
    const ends = model.chunk(chunk);
    for (let at = 0; at < ends.length; at += 2) {
      lines.push(`${ends[at]} ${ends[at + 1]}${weighted ? ` ${1 + ((at * 7919) % 251)}` : ''}\n`);
    }
  }
  return lines.join('');
}

const LABELS = 'examples/harbour-districts.csv';

/** In place of that file, for a run: ten labels, on whichever of the first 5,000 numbers are vertices. */
const numberedLabels = Array.from({ length: 5000 }, (_, v) => `${v} ${v % 10}\n`).join('');

/** The options without which an analysis does not run. */
export function neededBy(name: string, source: string): Record<string, unknown> {
  return { cliques: { k: 4 }, sssp: { source }, sphere: { radius: 1 }, classify: { labels: LABELS } }[name] ?? {};
}

export async function readerOf(files: Record<string, string | Uint8Array>) {
  const store = new MemoryStore();
  for (const [key, content] of Object.entries(files)) await store.put(key, [Buffer.from(content)]);
  return beginInvocation(createHost({ store, openInput: () => store }));
}

export async function compare(
  analysis: string,
  content: string | Uint8Array,
  options: Record<string, unknown>,
  { key = 'edges.txt', sampleBytes = undefined as number | undefined, cold = true } = {},
) {
  const job = resolveJob({ analyses: analysis.split(','), options });
  const { reader } = await readerOf({ [key]: content });
  const profile = await profileInput(reader, { bucket: 'inputs', key }, readingOf(job), sampleBytes);
  const plan = await planJob(job, profile, defaultPlatform);
  const before = process.cpuUsage();
  const run = await runJob(analysis, { [key]: content, [LABELS]: numberedLabels }, options, {
    platform: defaultPlatform,
    cold,
    key,
  });
  const { user, system } = process.cpuUsage(before);
  return { plan, summary: run.summary as Summary, cpuSeconds: (user + system) / 1e6 };
}

/** Predicted over counted. */
export const ratiosOf = (predicted: Usage, counted: Usage) =>
  FIGURES.map((figure) => Math.max(1, predicted[figure]) / Math.max(1, counted[figure]));
