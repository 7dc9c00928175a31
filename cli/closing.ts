/** The few lines that end a run: what was found, and where it is. */
import path from 'node:path';
import { formatCount } from '../functions/algorithms/analysis.ts';
import { analyses } from '../functions/algorithms/registry.ts';
import type { Summary } from '../functions/results/summary.ts';

const plural = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

export function printSummary(summary: Summary, folder: string, asJson = false): void {
  for (const warning of summary.warnings) process.stderr.write(`warning: ${warning}\n`);
  if (asJson) {
    process.stdout.write(`${JSON.stringify(summary, null, 2)}\n`);
    return;
  }
  const { vertices, edges, duplicates, selfLoops } = summary.graph;
  const dropped = [
    duplicates > 0 && plural(duplicates, 'repeated row'),
    selfLoops > 0 && plural(selfLoops, 'self-loop'),
  ].filter(Boolean);
  const size = `${plural(vertices, 'vertex', 'vertices')}, ${plural(edges, 'edge')}`;
  const lines = [['graph', dropped.length > 0 ? `${size} (dropped ${dropped.join(' and ')})` : size]];
  for (const [name, found] of Object.entries(summary.analyses)) {
    lines.push([name, analyses.find((analysis) => analysis.name === name)?.describe(found) ?? 'see summary.json']);
  }
  const files = [...Object.keys(summary.tables).map((table) => `${table}.csv`), 'summary.json'];
  lines.push(['took', `${summary.seconds.toFixed(1)} s on ${plural(summary.shards, 'shard')}`]);
  lines.push(['results', `${path.join(folder, path.sep)}: ${files.join(', ')}`]);
  const width = Math.max(...lines.map(([label]) => label.length));
  process.stdout.write(lines.map(([label, text]) => `${label.padEnd(width)}  ${text}\n`).join(''));
}
