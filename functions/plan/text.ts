/** A plan as people read it. */

import { sum } from '../engine/fold.ts';
import { formatCount } from '../program/numbers.ts';
import type { JobPlan, StagePlan } from './index.ts';

const HEADER = ['', 'shards', 'memory', 'supersteps', 'GETs', 'PUTs', 'read', 'written', 'time', 'cost'];
const ROUGH = '~ Rough: its work depends on more than degrees show, or it declares no cost.';

/** A model is good for two digits at the most. */
const about = (value: number): number => Number(value.toPrecision(2));

function formatBytes(bytes: number): string {
  const power = Math.min(5, Math.floor(Math.log10(Math.max(1, about(bytes))) / 3));
  return `${about(bytes / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}`;
}

function formatTime(seconds: number): string {
  if (seconds < 100) return `${seconds} s`;
  return seconds < 6000 ? `${about(seconds / 60)} min` : `${formatCount(about(seconds / 3600))} h`;
}

function cellsOf({ usage, seconds }: Pick<StagePlan, 'usage' | 'seconds'>, supersteps: number): string[] {
  const cost = about(usage.estimatedCost);
  return [
    `${formatCount(about(usage.peakWorkerMemoryMb))} MB`,
    ...[supersteps, about(usage.gets), about(usage.puts)].map(formatCount),
    ...[usage.bytesRead, usage.bytesWritten].map(formatBytes),
    formatTime(seconds),
    `$${cost >= 10 ? formatCount(cost) : cost >= 0.1 ? cost.toFixed(2) : cost}`,
  ];
}

function describeInput({ files, bytes, sampled }: JobPlan['input']): string {
  if (files === 0) return 'none: the workflow generates its graph';
  if (sampled === 0) return `as described: ${formatBytes(bytes)} of plain text, with log-normal degrees`;
  const read = sampled >= 1 ? 'read whole' : `${about(100 * sampled)}% of it sampled`;
  return `${formatBytes(bytes)} in ${formatCount(files)} ${files === 1 ? 'file' : 'files'}, ${read}`;
}

export function formatPlan(plan: JobPlan): string {
  const { stages, platform, graph, input } = plan;
  const rows = [
    HEADER,
    ...stages.map((s) => [`${s.name}${s.rough ? ' ~' : ''}`, formatCount(s.shards), ...cellsOf(s, s.supersteps)]),
    ['total', '', ...cellsOf(plan, sum(stages.map((stage) => stage.supersteps)))],
  ];
  const widths = HEADER.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const isEstimate = input.files === 0 || (input.sampled > 0 && input.sampled < 1);
  const [vertices, edges] = [graph.vertices, graph.edges].map((count) =>
    formatCount(isEstimate ? about(count) : count),
  );
  const lines = [
    plan.caveat,
    '',
    `input    ${describeInput(input)}`,
    `graph    ${isEstimate ? 'about ' : ''}${vertices} vertices, ${edges} edges`,
    `workers  ${formatCount(platform.workerMemoryMb)} MB each, ${platform.concurrency} at once, with cold caches`,
    '',
    ...rows.map((row) =>
      row.map((cell, c) => (c === 0 ? cell.padEnd(widths[c]) : cell.padStart(widths[c]))).join('  '),
    ),
    '',
    ...stages.flatMap(({ name, placement }) =>
      placement === 'degree' ? [] : `${name} would place vertices by ${placement}.`,
    ),
    ...(stages.some((stage) => stage.rough) ? [ROUGH] : []),
    ...(plan.limits.length > 0 ? plan.limits.map(({ message }) => `limit: ${message}`) : ['No limit is in the way.']),
  ];
  return `${lines.join('\n')}\n`;
}
