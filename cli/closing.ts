/** The few lines that end a run: what was found, and where it is. */

import path from 'node:path';
import { allAnalyses, builtIn } from '../functions/algorithms/registry.ts';
import type { KeptGraphs } from '../functions/held/kept-graph.ts';
import { countOf } from '../functions/program/numbers.ts';
import { tableFiles } from '../functions/results/format.ts';
import { describeSize } from '../functions/results/size.ts';
import type { AnalysisSummary, Summary, UpdateSummary } from '../functions/results/summary.ts';
import type { StepSummary } from '../functions/workflow/program.ts';
import { isInS3 } from '../runners/destination.ts';
import { readMarker } from '../runners/folder/result-folder.ts';
import { showWarnings } from '../runners/warnings.ts';

function describeUpdate({ insertions, deletions, newVertices }: UpdateSummary): string {
  const changes = `${countOf(insertions, 'insertion')}, ${countOf(deletions, 'deletion')}`;
  return newVertices > 0 ? `${changes}, ${countOf(newVertices, 'new vertex', 'new vertices')}` : changes;
}

function describeEntry(name: string, entry: AnalysisSummary & Partial<StepSummary>): string {
  return (
    entry.headline ??
    allAnalyses()
      .find((each) => each.name === name)
      ?.describe(entry) ??
    'see summary.json'
  );
}

/** `place` is a folder or an `s3://` prefix, with its last separator. */
function linesOf(summary: Summary & KeptGraphs, place: string, hasGraphs: boolean): string {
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
    if (update && !builtIn(name)?.isUpdatable) continue;
    lines.push([name, describeEntry(name, found)]);
  }
  const files = [...Object.values(tableFiles(summary.tables)), 'summary.json', 'report.html'];
  lines.push(['took', `${summary.seconds.toFixed(1)} s on ${countOf(summary.shards, 'shard')}`]);
  lines.push(['results', `${place}: ${files.join(', ')}`]);
  const kept = hasGraphs ? Object.values(summary.graphs ?? {}) : [];
  if (kept.length > 0) lines.push(['kept', kept.map(({ location }) => place + location).join(', ')]);
  const width = Math.max(...lines.map(([label]) => label.length));
  return lines.map(([label, text]) => `${label.padEnd(width)}  ${text}\n`).join('');
}

/** Ends a command whose results went to `out`, which may be in S3. */
export function announce(summary: Summary, out: string, { json, stack }: { json?: boolean; stack?: string }): void {
  showWarnings(summary.warnings);
  const inS3 = isInS3(out);
  const place = inS3 ? out.replace(/\/?$/, '/') : path.join(out, path.sep);
  // A stack's graphs stay in its bucket, and were named when the run ended.
  const hasGraphs = !(inS3 ? stack : readMarker(out, 'results')?.stack);
  process.stdout.write(json ? `${JSON.stringify(summary, null, 2)}\n` : linesOf(summary, place, hasGraphs));
  if (inS3) process.stderr.write(`Uploaded the results to ${place}\n`);
}
