/** Where the time went, and what the same work would cost. */

import { largest, sum } from '../engine/fold.ts';
import { estimateCost, noUsage, type Usage } from '../engine/usage.ts';
import { byteSize, countOf, dollars, duration, spell } from '../program/numbers.ts';
import type { Heading } from '../program/view.ts';
import { tableFiles } from '../results/format.ts';
import type { StageSummary, Summary } from '../results/summary.ts';
import { html } from './html.ts';
import { card, factList, meter, type Section, strong, table } from './layout.ts';

const HEADINGS: readonly Heading[] = [
  { title: 'step', holds: 'text' },
  { title: '', holds: 'meter' },
  { title: 'time' },
  { title: 'supersteps', holds: 'extra' },
  { title: 'shards', holds: 'extra' },
  { title: 'est. cost' },
];

/** A stage pays for its own requests, and for its share of the workers' time. */
function costOf(stage: Usage, all: Summary['usage']): number {
  const forTime = Math.max(0, all.estimatedCost - estimateCost(all, 0));
  return estimateCost(stage, 0) + (all.workerSeconds > 0 ? (forTime * stage.workerSeconds) / all.workerSeconds : 0);
}

export function costSection(summary: Summary, stages: readonly (readonly [string, StageSummary])[]): Section {
  const { usage } = summary;
  const steps = stages.map(([name, { seconds = 0, exportSeconds = 0, supersteps = 0, trace = [], usage: own }]) => ({
    name,
    seconds,
    exportSeconds,
    counts: [spell(supersteps), trace.length > 0 ? spell(largest(trace.map(({ tasks }) => tasks))) : ''],
    cost: costOf(own ?? noUsage(), usage),
  }));
  steps.push({
    name: 'coordination',
    seconds: Math.max(0, summary.seconds - sum(steps.map((step) => step.seconds + step.exportSeconds))),
    exportSeconds: 0,
    counts: ['', ''],
    cost: Math.max(0, usage.estimatedCost - sum(steps.map(({ cost }) => cost))),
  });
  const longest = largest(steps.map((step) => step.seconds + step.exportSeconds));
  const rows = steps.map(({ name, seconds, exportSeconds, counts, cost }) => [
    name,
    meter(seconds / longest, exportSeconds / longest),
    duration(seconds + exportSeconds),
    ...counts,
    dollars(cost),
  ]);
  const legend = html`<span class="key">working</span> <span class="key second">writing results</span> Coordination is all that lies between supersteps.`;
  const consumed = factList([
    ['Worker invocations', spell(usage.invocations)],
    ['Worker time', duration(usage.workerSeconds)],
    ['Peak worker memory', `${spell(usage.peakWorkerMemoryMb)} MB`],
    ['State transitions', spell(usage.stateTransitions)],
    ['Read', `${byteSize(usage.bytesRead)} in ${countOf(usage.gets, 'request')}`],
    ['Written', `${byteSize(usage.bytesWritten)} in ${countOf(usage.puts, 'request')}`],
  ]);
  const files = tableFiles(summary.tables);
  const tables = Object.entries(summary.tables).map(([name, { columns, rows: count }]) => [
    html`${files[name]}<small>${columns.length > 8 ? countOf(columns.length, 'column') : columns.map((column) => column.name).join(', ')}</small>`,
    spell(count),
  ]);
  return {
    title: 'Time and cost',
    lead: html`This ${summary.update ? 'update' : 'run'} took ${strong(duration(summary.seconds))}. At AWS list prices, as much work would cost about ${strong(dollars(usage.estimatedCost))}. That is an estimate from counted usage, not a bill.`,
    cards: [
      card('By step', table(HEADINGS, rows), legend, 'wide'),
      card('Usage', consumed),
      tables.length > 0 && card('Result tables', table([{ title: 'table', holds: 'text' }, { title: 'rows' }], tables)),
    ],
  };
}
