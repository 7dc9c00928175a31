/** Cuts an input into pieces by byte range. A piece owns the rows that start in its range. */
import type { Reader } from '../../engine/contract.ts';
import type { Store } from '../../engine/store.ts';
import { lineTooLong, skipping, streamText } from './bytes/text.ts';
import { convertedText } from './document-source.ts';
import type { RowReader } from './rows/sink.ts';
import type { TextWindow } from './rows/window.ts';
import type { Source } from './source.ts';

/** A piece's part of one file. */
export interface Segment {
  readonly file: number;
  readonly from: number;
  readonly to: number;
}

const extentOf = (source: Source): number => Math.max(0, source.length - source.start);

export const totalExtent = (sources: readonly Source[]): number =>
  sources.reduce((total, source) => total + extentOf(source), 0);

/** Only a piece's first segment can start inside a file, and only its last can end inside one. */
export function segmentsOf(sources: readonly Source[], piece: number, pieces: number): Segment[] {
  const total = totalExtent(sources);
  const [from, to] = [piece, piece + 1].map((at) => (at === pieces ? total : Math.floor((total / pieces) * at)));
  const segments: Segment[] = [];
  let before = 0;
  for (const [file, source] of sources.entries()) {
    const first = Math.max(0, from - before);
    const last = Math.min(extentOf(source), to - before);
    if (first < last) segments.push({ file, from: source.start + first, to: source.start + last });
    before += extentOf(source);
  }
  return segments;
}

export interface Reading {
  readonly reader: Reader;
  readonly store: Store;
  readonly window: TextWindow;
  readonly rows: RowReader;
  /** The segment's `textOfSegment`, if that has been started. */
  readonly text?: AsyncIterable<Uint8Array>;
  /** Lines that were read before a pause. */
  readonly line?: number;
  /** Called before each stretch of text is read. Reading ends if it returns false. */
  proceed(): boolean;
  /** Is told the bytes of each stretch that has been read, and says whether to pause. */
  isDue?(bytes: number): boolean;
  fail(cause: string): void;
}

/** Without a known start, reading begins a byte early, to see whether a line starts at the segment's first. */
const offsetOf = (source: Source, { from }: Segment, knownStart?: number): number =>
  knownStart ?? (from === source.start ? from : from - 1);

export function textOfSegment(
  { reader, store, aheadBytes }: Pick<Reading, 'reader' | 'store'> & { readonly aheadBytes?: number },
  source: Source,
  segment: Segment,
  knownStart?: number,
): AsyncGenerator<Uint8Array> {
  const offset = offsetOf(source, segment, knownStart);
  // Only a sample reads a document that has not been converted.
  if (source.document && !source.unpacked) return skipping(convertedText(store, source), offset);
  return streamText(reader, store, source, offset, segment.to, aheadBytes);
}

/**
 * Reads a segment's rows. Unless `knownStart` says where the first begins, it is taken to begin at the first line
 * start, which is wrong if that is inside a quoted field. Returns where reading began; the window says where it ended,
 * and after a pause is not done.
 */
export async function readSegment(
  reading: Reading,
  source: Source,
  segment: Segment,
  knownStart?: number,
): Promise<number> {
  const { window, rows, text, proceed, isDue, fail } = reading;
  const { from, to } = segment;
  let began = knownStart ?? (from === source.start ? from : undefined);
  window.open(text ?? textOfSegment(reading, source, segment, knownStart), offsetOf(source, segment, knownStart), to);
  window.line = reading.line ?? 0;
  try {
    while (!window.isDone) {
      if (!(await window.refill())) {
        fail(lineTooLong);
        break;
      }
      if (began === undefined) {
        window.skipLine();
        window.line = 0;
        began = window.offset;
      }
      if (!proceed()) break;
      const before = window.offset;
      rows.read();
      if (!proceed() || isDue?.(window.offset - before)) break;
    }
  } finally {
    await window.close();
  }
  return began ?? from;
}
