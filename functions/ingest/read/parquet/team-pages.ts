/** Pages of integer ids, unpacked and decoded by a workshop's threads straight into the collector's rows. */
import { largest } from '../../../engine/fold.ts';
import { addressOf } from '../../../wasm/arena.ts';
import type { Workshop } from '../../whole/workshop.ts';
import { type Chunk, type StoredPage, storedPages } from './pages.ts';

/** The words of the kernel's `Page`. */
const WORD = { isRead: 7, all: 8 } as const;
/** The kernel reads and writes whole vectors. */
const SLACK = 16;
/** A larger column of one row group is left to be read a page at a time. */
const MOST_BYTES = 32 << 20;

const aligned = (bytes: number): number => SLACK * Math.ceil(bytes / SLACK + 1);

export class TeamPages {
  private room: Uint8Array = new Uint8Array(0);
  /** What one row group holds, so do as a rule the rest. */
  private hasFailed = false;

  constructor(private readonly shop: Workshop) {}

  /**
   * Writes a column of integers, each of `width` bytes, to every second place of `ends`. False if it has a null, a value
   * that is not its own code, damage, or a codec or an encoding that is less common.
   */
  read(chunk: Chunk, width: number, ends: Int32Array): boolean {
    const isKnown = chunk.codec === 'SNAPPY' || chunk.codec === 'UNCOMPRESSED';
    this.hasFailed ||= !(isKnown && this.shop.arena.holds(ends) && this.readPages(chunk, width, ends));
    return !this.hasFailed;
  }

  private readPages(chunk: Chunk, width: number, ends: Int32Array): boolean {
    const { arena, team } = this.shop;
    const all = [...storedPages(chunk)];
    const dictionary = all[0]?.first === undefined ? all.shift() : undefined;
    const indexed = all.filter((page) => page.encoding !== 'PLAIN');
    const pages = [dictionary ?? [], all.filter((page) => page.encoding === 'PLAIN'), indexed].flat();
    const early = pages.length - indexed.length;
    const last = all.at(-1);
    if (last?.first === undefined || last.first + last.count !== chunk.rows) return false;
    if (!all.every((page) => page.first !== undefined) || !pages.every(isCommon)) return false;

    const scratchBytes = aligned(largest(pages.map((page) => (page.isPacked ? page.size : 0))));
    const sizes = [4 * WORD.all * (all.length + 1), chunk.bytes.length, 4 * (dictionary?.count ?? 0)].map(aligned);
    const bytes = sizes[0] + sizes[1] + sizes[2] + team.threads * scratchBytes;
    if (bytes > this.room.length) {
      if (!(bytes <= MOST_BYTES && 2 * bytes <= arena.room)) return false;
      this.room = arena.blank(Uint8Array, 2 * bytes);
    }
    const start = addressOf(this.room);
    const [stored, values] = [start + sizes[0], start + sizes[0] + sizes[1]];
    this.room.set(chunk.bytes, sizes[0]);
    const words = new Uint32Array(arena.memory.buffer, start, WORD.all * (all.length + 1)).fill(0);
    const first = dictionary ? 0 : 1;
    for (const [i, page] of pages.entries()) {
      const from = stored + page.bytes.byteOffset - chunk.bytes.byteOffset;
      const place = page.first === undefined ? values : addressOf(ends) + 8 * page.first;
      const flags = [page.hasLevels, i >= early].map(Number);
      const size = page.isPacked ? page.size : 0;
      words.set([from, from + page.bytes.length, size, ...flags, page.count, place], WORD.all * (first + i));
    }
    const rest = [width, values + sizes[2], scratchBytes];
    team.run('readPage', early, start, first, ...rest);
    team.run('readPage', indexed.length, start, first + early, ...rest);
    return pages.every((_, i) => words[WORD.all * (first + i) + WORD.isRead] === 1);
  }
}

const isCommon = ({ first, encoding, size }: StoredPage): boolean =>
  size > 0 && (first === undefined ? /^PLAIN/ : /^PLAIN$|DICTIONARY$/).test(encoding);
