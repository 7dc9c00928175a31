/** The benchmark's input files, made once and kept. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { GRAPHSTEP, workFolder } from './measure.ts';
import { pythonScript } from './python.ts';

function madeOnce(name: string, make: (file: string) => void): string {
  const file = path.join(workFolder, name);
  if (fs.existsSync(file)) return file;
  fs.mkdirSync(workFolder, { recursive: true });
  make(`${file}.new`);
  fs.renameSync(`${file}.new`, file);
  return file;
}

export interface RmatSpec {
  readonly edgeFactor?: number;
  readonly weighted?: boolean;
  readonly idPrefix?: string;
}

/** GAP knows a file's format by the endings `.el` and `.wel`. */
export function rmat(scale: number, { edgeFactor = 16, weighted = false, idPrefix = '' }: RmatSpec = {}): string {
  const flags = [
    '--scale',
    `${scale}`,
    '--edge-factor',
    `${edgeFactor}`,
    '--id-prefix',
    idPrefix,
    ...(weighted ? ['--weighted'] : []),
  ];
  return madeOnce(`${idPrefix}rmat-${scale}-${edgeFactor}.${weighted ? 'wel' : 'el'}`, (file) => {
    execFileSync(GRAPHSTEP[0], [GRAPHSTEP[1], 'generate', 'rmat', ...flags, '--out', file], { stdio: 'ignore' });
  });
}

/** The same rows, written by pyarrow. Hex ids have 32 digits, and their Parquet is packed by Zstandard. */
export function rewritten(source: string, format: 'parquet' | 'hex.parquet' | 'hex.txt'): string {
  return madeOnce(`${path.basename(source)}.${format}`, (file) => {
    const [python, script] = pythonScript('rewrite.py');
    execFileSync(python, [script, source, file, format], { stdio: 'inherit' });
  });
}

export function hundredEdges(): string {
  const rows = Array.from({ length: 100 }, (_, i) => `${i % 50} ${(i % 50) + 1 + Math.floor(i / 50)}\n`);
  return madeOnce('hundred.el', (file) => fs.writeFileSync(file, rows.join('')));
}

/** The vertex that the first rows name most often. */
export function hubOf(file: string): string {
  const head = Buffer.alloc(1 << 20);
  const descriptor = fs.openSync(file, 'r');
  const text = head.toString('latin1', 0, fs.readSync(descriptor, head));
  fs.closeSync(descriptor);
  const counts = new Map<string, number>();
  for (const [id] of text.matchAll(/^\S+(?= )/gm)) counts.set(id, (counts.get(id) ?? 0) + 1);
  return [...counts].reduce((most, entry) => (entry[1] > most[1] ? entry : most))[0];
}

/** The graph as kClist needs it: each edge once, and no self-loops. PKT also needs the sizes on a first line. */
export function simplified(source: string, withSizes = false): string {
  return madeOnce(`${path.basename(source)}.${withSizes ? 'sized' : 'simple'}`, (file) => {
    const bytes = fs.readFileSync(source);
    const pairs: number[] = [];
    let vertices = 0;
    for (const [, a, b] of String(source.endsWith('.gz') ? gunzipSync(bytes) : bytes).matchAll(/^(\d+)\s(\d+)/gm)) {
      vertices = Math.max(vertices, +a + 1, +b + 1);
      if (a !== b) pairs.push(Math.min(+a, +b) * 2 ** 26 + Math.max(+a, +b));
    }
    const edges = Float64Array.from(pairs)
      .sort()
      .filter((pair, i, all) => pair !== all[i - 1]);
    const rows = Array.from(edges, (pair) => `${Math.floor(pair / 2 ** 26)} ${pair % 2 ** 26}\n`);
    fs.writeFileSync(file, (withSizes ? `${vertices} ${edges.length}\n` : '') + rows.join(''));
  });
}

/** Each edge once, between ids without gaps. The libraries would search from every unused number too. */
export function renumbered(source: string): string {
  return madeOnce(`${path.basename(source)}.dense`, (file) => {
    const numbers = new Map<string, number>();
    const numberOf = (id: string): string => `${numbers.get(id) ?? numbers.set(id, numbers.size).size - 1}`;
    fs.writeFileSync(file, fs.readFileSync(simplified(source), 'utf8').replace(/\d+/g, numberOf));
  });
}
