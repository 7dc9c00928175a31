/** Copies a file's text into scratch objects of equal blocks, which pieces can enter anywhere. */
import { AWS } from '../../../engine/clock.ts';
import type { Settings, Task } from '../../../engine/contract.ts';
import { MB } from '../../../engine/memory.ts';
import type { Store } from '../../../engine/store.ts';
import { Pace } from '../../../program/sweep.ts';
import type { Bookmark } from './bookmarks.ts';
import { isSheet } from './containers.ts';
import { aheadBytesFor } from './ranges.ts';
import { BLOCK_BYTES, type TextFile, wholeText } from './text.ts';

const MOST_BLOCKS_PER_OBJECT = 32;
/** Fetching, inflating and storing, on a whole processor. */
const TEXT_BYTES_PER_SECOND = 25 * MB;
/** A file may be begun just before a task would pause, when 40% of its time is left. */
const UNPAUSED_SHARE = 0.2;
/** A file's length is judged by its beginning, which may pack worse than the rest. */
const LEAST_ASSUMED_EXPANSION = 4;

export interface Allowance {
  readonly aheadBytes: number;
  /** A text up to this long is unpacked in one go, which is the quick way. */
  readonly unpausedBytes: number;
}

export function allowanceFor(settings: Settings): Allowance {
  const cores = settings.isLocal ? 1 : Math.min(1, settings.workerMemoryMb / AWS.mbPerVcpu);
  const unpausedBytes = Math.floor(UNPAUSED_SHARE * settings.workerSeconds * cores * TEXT_BYTES_PER_SECOND);
  return { aheadBytes: aheadBytesFor(settings), unpausedBytes: Math.min(unpausedBytes, Number.MAX_SAFE_INTEGER) };
}

/** The objects written, and the text that does not fill another. */
interface Written {
  readonly keys: readonly string[];
  readonly held: Uint8Array;
}

/** A file that is unpacked in part. */
export type Unpacking = Written & Bookmark;

export class BlockWriter {
  private readonly blocksPerObject: number;
  private readonly held: Buffer;
  private readonly keys: string[];
  private filled: number;

  constructor(
    private readonly task: Task,
    private readonly label: string,
    from?: Written,
  ) {
    this.blocksPerObject = Math.max(1, Math.min(MOST_BLOCKS_PER_OBJECT, Math.floor(task.memory / 4 / BLOCK_BYTES)));
    this.held = Buffer.allocUnsafeSlow(this.blocksPerObject * BLOCK_BYTES);
    this.keys = [...(from?.keys ?? [])];
    this.held.set(from?.held ?? []);
    this.filled = from?.held.length ?? 0;
  }

  get written(): Written {
    return { keys: this.keys, held: this.held.subarray(0, this.filled) };
  }

  async copy(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; ) {
        const part = chunk.subarray(at, at + this.held.length - this.filled);
        this.held.set(part, this.filled);
        at += part.length;
        this.filled += part.length;
        if (this.filled === this.held.length) await this.flush();
      }
    }
  }

  async close(file: TextFile): Promise<TextFile> {
    const { keys, blocksPerObject } = this;
    const length = keys.length * this.held.length + this.filled;
    if (this.filled > 0) await this.flush();
    return { ...file, length, mustUnpack: undefined, unpacked: { keys, blocksPerObject } };
  }

  private async flush(): Promise<void> {
    const { held, filled, keys } = this;
    const sections = Array.from({ length: Math.ceil(filled / BLOCK_BYTES) }, (_, i) => {
      const text = held.subarray(i * BLOCK_BYTES, Math.min(filled, (i + 1) * BLOCK_BYTES));
      return [String(i), { text }] as const;
    });
    keys.push(await this.task.write(`text-${this.label}-${keys.length}`, sections));
    this.filled = 0;
  }
}

/** Gives the unpacked file, or if time runs short, the place from which to go on. */
export async function unpack(
  task: Task,
  store: Store,
  file: TextFile,
  label: string,
  { aheadBytes, unpausedBytes }: Allowance,
  from?: Unpacking,
): Promise<{ file: TextFile } | { next: Unpacking }> {
  const writer = new BlockWriter(task, label, from);
  // The libraries for other containers cannot give up their state.
  const canPause = file.container !== 'zstd' && file.container !== 'bzip2' && !isSheet(file.container);
  if (!canPause || Math.max(file.length, LEAST_ASSUMED_EXPANSION * file.size) <= unpausedBytes) {
    await writer.copy(wholeText(store, file, aheadBytes));
    return { file: await writer.close(file) };
  }
  const stretch = new (await import('./bookmarks.ts')).TextStretch(store, file, from);
  const pace = new Pace(task, BLOCK_BYTES);
  await writer.copy(stretch.text(aheadBytes, (bytes) => pace.isDue(bytes)));
  return stretch.next ? { next: { ...stretch.next, ...writer.written } } : { file: await writer.close(file) };
}
