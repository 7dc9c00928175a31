/** The few lines that end a run: what was found, and where it is. */
import path from 'node:path';
import { countOf } from '../functions/algorithms/analysis.ts';
import { analyses } from '../functions/algorithms/registry.ts';
import type { KeptGraphs } from '../functions/job/kept-graph.ts';
import { describeSize } from '../functions/results/size.ts';
import type { AnalysisSummary, Summary, UpdateSummary } from '../functions/results/summary.ts';
import type { StepSummary } from '../functions/workflow/program.ts';
import { readMarker } from './result-folder.ts';
import { showWarnings } from './warnings.ts';

function describeUpdate({ insertions, deletions, newVertices }: UpdateSummary): string {
  const changes = `${countOf(insertions, 'insertion')}, ${countOf(deletions, 'deletion')}`;
  return newVertices > 0 ? `${changes}, ${countOf(newVertices, 'new vertex', 'new vertices')}` : changes;
}

function describeEntry(name: string, entry: AnalysisSummary & Partial<StepSummary>): string {
  return entry.headline ?? analyses.find((analysis) => analysis.name === name)?.describe(entry) ?? 'see summary.json';
}

export function printSummary(summary: Summary & KeptGraphs, folder: string, asJson = false): void {
  showWarnings(summary.warnings);
  if (asJson) {
    process.stdout.write(`${JSON.stringify(summary, null, 2)}\n`);
    return;
  }
  const { duplicates, selfLoops } = summary.graph;
  const dropped = [
    duplicates > 0 && countOf(duplicates, 'repeated row'),
    selfLoops > 0 && countOf(selfLoops, 'self-loop'),
  ].filter(Boolean);
  const size = describeSize(summary.graph);
  const { update } = summary;
  const lines = update ? [[`batch ${update.number}`, describeUpdate(update)]] : [];
  lines.push(['graph', dropped.length > 0 && !update ? `${size} (dropped ${dropped.join(' and ')})` : size]);
  for (const [name, found] of Object.entries(summary.analyses)) {
    if (update && name !== 'sssp') continue;
    lines.push([name, describeEntry(name, found)]);
  }
  const files = [...Object.keys(summary.tables).map((table) => `${table}.csv`), 'summary.json', 'report.html'];
  lines.push(['took', `${summary.seconds.toFixed(1)} s on ${countOf(summary.shards, 'shard')}`]);
  lines.push(['results', `${path.join(folder, path.sep)}: ${files.join(', ')}`]);
  // A stack's graphs stay in its bucket, and were named when the run ended.
  const kept = readMarker(folder, 'results')?.stack ? [] : Object.values(summary.graphs ?? {});
  if (kept.length > 0) lines.push(['kept', kept.map(({ location }) => path.join(folder, location)).join(', ')]);
  const width = Math.max(...lines.map(([label]) => label.length));
  process.stdout.write(lines.map(([label, text]) => `${label.padEnd(width)}  ${text}\n`).join(''));
}
