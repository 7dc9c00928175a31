/** Edges that a program hands over. They go to a file, since workers read their input by byte range. */
import fs from 'node:fs/promises';
import { Cancelled, InputError } from '../functions/engine/errors.ts';
import { MOST_ID_BYTES } from '../functions/ingest/read/limits.ts';
import { formatCount } from '../functions/program/numbers.ts';

/** A number is the same vertex as its digits. */
export type VertexId = string | number | bigint;

/** `[source, target]`, `[source, target, weight]`, or the same by name. Either all have a weight or none has. */
export type Edge =
  readonly VertexId[] | { readonly source: VertexId; readonly target: VertexId; readonly weight?: number | null };

export type Edges = Iterable<Edge> | AsyncIterable<Edge>;

/** How the file is read, so that nothing is guessed. */
export const SPOOL_OPTIONS = { delimiter: 'comma', header: 'yes', encoding: 'utf-8', comments: 'none' } as const;

const CHUNK_LENGTH = 1 << 20;
const LONE_SURROGATE = /\p{Surrogate}/u;

export const isEdges = (input: unknown): input is Edges =>
  typeof input === 'object' && input !== null && (Symbol.iterator in input || Symbol.asyncIterator in input);

function cellsOf(edge: unknown): readonly unknown[] | undefined {
  if (Array.isArray(edge)) return edge.length === 2 || edge.length === 3 ? edge : undefined;
  if (typeof edge !== 'object' || edge === null) return undefined;
  const { source, target, weight } = edge as Record<string, unknown>;
  return [source, target, weight];
}

function fieldOf(id: unknown): string | undefined {
  if (Number.isSafeInteger(id) || typeof id === 'bigint') return `${id}`;
  if (typeof id !== 'string' || id === '' || id.includes('\0') || LONE_SURROGATE.test(id)) return undefined;
  return Buffer.byteLength(id) > MOST_ID_BYTES ? undefined : `"${id.replaceAll('"', '""')}"`;
}

const shown = (value: unknown): string =>
  (typeof value === 'string' ? JSON.stringify(value) : String(value)).slice(0, 60);

class Speller {
  count = 0;
  private isWeighted = false;

  /** The first comes after the header. */
  lineOf(edge: unknown): string {
    this.count++;
    const [source, target, weight] =
      cellsOf(edge) ??
      this.refuse(`is ${shown(edge)}. Give [source, target], [source, target, weight] or the same by name`);
    const hasWeight = weight !== undefined && weight !== null;
    if (this.count === 1) this.isWeighted = hasWeight;
    if (hasWeight !== this.isWeighted) {
      this.refuse(`has ${hasWeight ? 'a' : 'no'} weight, unlike the first. Give every edge one, or none`);
    }
    if (hasWeight && !Number.isFinite(weight)) this.refuse(`has the weight ${shown(weight)}. Give a finite number`);
    const line = `${this.end('source', source)},${this.end('target', target)}${hasWeight ? `,${weight}` : ''}\n`;
    return this.count === 1 ? `source,target${hasWeight ? ',weight' : ''}\n${line}` : line;
  }

  private end(role: string, id: unknown): string {
    const remedy = `An id is a whole number, or text of 1 to ${formatCount(MOST_ID_BYTES)} bytes`;
    return fieldOf(id) ?? this.refuse(`has the ${role} ${shown(id)}. ${remedy}`);
  }

  private refuse(fault: string): never {
    throw new InputError(`Edge ${formatCount(this.count)} ${fault}.`);
  }
}

/** Holds a megabyte at a time. */
export async function spoolEdges(edges: Edges, file: string, signal?: AbortSignal): Promise<void> {
  const speller = new Speller();
  let chunk = '';
  for await (const edge of edges) {
    if (signal?.aborted) throw new Cancelled('The run was cancelled.');
    chunk += speller.lineOf(edge);
    if (chunk.length < CHUNK_LENGTH) continue;
    await fs.appendFile(file, chunk);
    chunk = '';
  }
  if (speller.count === 0) throw new InputError('The input has no edges.');
  await fs.appendFile(file, chunk);
}
