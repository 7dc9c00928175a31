/** Times whole processes, from their start to their last file. */
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const benchFolder = path.dirname(fileURLToPath(import.meta.url));
/** Graphs, the libraries and results. */
export const workFolder = path.resolve(process.env.GRAPHSTEP_BENCH_DIR ?? path.join(benchFolder, '../.cache/bench'));
export const GRAPHSTEP: readonly string[] = [process.execPath, path.join(benchFolder, '../bin/graphstep.js')];

export interface Measurement {
  readonly seconds: number;
  /** Over all cores. */
  readonly processorSeconds: number;
  /** Of the largest process. */
  readonly peakMb: number;
  readonly stdout: string;
}

export function measure(command: readonly string[]): Measurement {
  const done = spawnSync('python3', [path.join(benchFolder, 'measure.py'), ...command], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  if (done.status !== 0) throw new Error(`${command.join(' ')} failed:\n${done.error ?? done.stderr}`);
  const [seconds, kilobytes, processorSeconds] = String(done.output[3]).split(' ').map(Number);
  return { seconds, processorSeconds, peakMb: Math.round(kilobytes / 1024), stdout: done.stdout };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

export function tableRow(...cells: (string | number)[]): string {
  return `| ${cells.join(' | ')} |`;
}

export function tableHead(...names: string[]): string {
  return `${tableRow(...names)}\n|${'---|'.repeat(names.length)}`;
}
