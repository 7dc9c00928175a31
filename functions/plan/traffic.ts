/** What one task asks of the store, counted as `engine/sections.ts` would ask it. Counts are expected values. */
import { MB } from '../engine/memory.ts';
import { type Cuts, rangeOf, shardCount } from '../graph/cuts.ts';
import type { Range } from '../graph/graph.ts';
import type { Kind, StoredGraph } from './stored-graph.ts';

/** An object's first GET takes this much, and serves the sections that lie within it. */
export const HEAD_BYTES = 64 << 10;
const SPAN_BYTES = 4 * MB;
const REQUESTS_IN_FLIGHT = 32;
const TABLE_PART_BYTES = 64 * MB;

export class Traffic {
  gets = 0;
  /** Every task writes its own output. */
  puts = 1;
  bytesRead = 0;
  bytesWritten = 0;
  /** Requests that follow one another, each of which waits for S3's first byte. */
  waits = 1;
  /** On one core. */
  seconds = 0;
  /** Bytes of arrays at the peak. */
  held = 0;
  /** The parts of the graph whose heads it has. */
  private opened?: Uint8Array;

  /** `gets` requests, `together` at a time. */
  fetch(gets: number, bytes: number, together = REQUESTS_IN_FLIGHT): this {
    this.gets += gets;
    this.bytesRead += bytes;
    this.waits += Math.max(Math.min(1, gets), gets / together);
    return this;
  }

  /** One section from each of some task outputs, which may lie anywhere in them. */
  read(objects: number, objectBytes: number, sectionBytes: number): this {
    return this.fetch(objects, objects * Math.min(HEAD_BYTES, objectBytes)).readMore(
      objects,
      objectBytes,
      sectionBytes,
    );
  }

  /** The same, from objects whose heads the task already has. */
  readMore(objects: number, objectBytes: number, sectionBytes: number): this {
    const inHead = objectBytes <= HEAD_BYTES ? 1 : Math.max(0, HEAD_BYTES - sectionBytes) / objectBytes;
    return this.fetch(objects * (1 - inHead), objects * (1 - inHead) * sectionBytes);
  }

  readGraph(stored: StoredGraph, range: Range, ...kinds: Kind[]): this {
    this.opened ??= new Uint8Array(shardCount(stored.parts));
    for (const kind of kinds) {
      const [heads, spans] = [new Traffic(), new Traffic()];
      for (const { part, partBytes, offset, bytes, sections } of stored.extents(kind, range)) {
        if (!this.opened[part]) heads.fetch(1, Math.min(HEAD_BYTES, partBytes));
        this.opened[part] = 1;
        const perSpan = Math.max(1, Math.floor((SPAN_BYTES * sections) / bytes));
        if (offset + bytes > HEAD_BYTES) spans.fetch(Math.ceil(sections / perSpan), bytes);
      }
      this.fetch(heads.gets, heads.bytesRead).fetch(spans.gets, spans.bytesRead);
    }
    return this;
  }

  /** Messages and state, which go into the task's own output. */
  save(bytes: number): this {
    this.bytesWritten += bytes;
    return this;
  }

  /** Objects of their own. */
  write(bytes: number, objectBytes = Infinity): this {
    const objects = Math.max(1, Math.ceil(bytes / objectBytes));
    this.puts += objects;
    this.waits += objects;
    return this.save(bytes);
  }

  writeTable(bytes: number): this {
    return this.write(bytes, TABLE_PART_BYTES);
  }

  compute(seconds: number, held: number): this {
    this.seconds += seconds;
    this.held = Math.max(this.held, held);
    return this;
  }
}

/** A superstep, or several that are alike. */
export interface Phase {
  readonly name: string;
  readonly tasks: readonly Traffic[];
  /** @default 1 */
  readonly supersteps?: number;
  /** The share of the tasks that run in each. @default 1 */
  readonly awake?: number;
  /** A task that runs out of time goes on in another superstep. */
  readonly canPause?: boolean;
  readonly isExport?: boolean;
}

export function eachShard(cuts: Cuts, model: (task: Traffic, range: Range, shard: number) => Traffic): Traffic[] {
  return Array.from({ length: shardCount(cuts) }, (_, shard) => model(new Traffic(), rangeOf(cuts, shard), shard));
}

export const alike = (tasks: number, task: Traffic): Traffic[] => new Array<Traffic>(tasks).fill(task);
