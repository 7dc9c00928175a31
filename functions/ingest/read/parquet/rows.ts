/** Adds the rows of one row group: by whole pages where all their values are ordinary, and else one by one. */
import {
  type AsyncBuffer,
  type ColumnMetaData,
  type Compressors,
  type FileMetaData,
  parquetRead,
  type SchemaElement,
} from 'hyparquet';
import type { Task } from '../../../engine/contract.ts';
import type { Store } from '../../../engine/store.ts';
import type { InputFile } from '../bytes/files.ts';
import { readRange } from '../bytes/ranges.ts';
import { columnsInUse, type Layout } from '../layout.ts';
import { MOST_ID_BYTES } from '../limits.ts';
import { RowFilter } from '../rows/filter.ts';
import type { RowSink } from '../rows/sink.ts';
import { idDecoder, integerBytes, weightDecoder } from './decoders.ts';
import { type Column, withFile } from './file.ts';
import { type Chunk, type Decoder, decodeChunk } from './pages.ts';
import type { TeamPages } from './team-pages.ts';
import { cellOf, idReader, stringFromBytes, weightIn, weightOf } from './values.ts';

/** What the library holds for one decoded value, roughly. */
const BYTES_PER_VALUE = 24;

/** A row group, a segment's rows within it, and its columns in use. */
export interface Group {
  readonly start: number;
  readonly end: number;
  readonly first: number;
  readonly last: number;
  readonly chunks: readonly ColumnMetaData[];
}

interface Fetched extends Group {
  readonly held: Store;
  readonly input: InputFile;
  readonly layout: Layout;
  readonly schema: readonly Column[];
  readonly metadata: FileMetaData;
  readonly codecs: Compressors;
  /** Only for a lone piece. */
  readonly teamPages?: TeamPages;
}

export function rangeOfChunk(chunk: ColumnMetaData): [from: number, to: number] {
  const from = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  return [from, from + Number(chunk.total_compressed_size)];
}

/** Returns about how many bytes it went through. */
export async function addGroup(sink: RowSink, task: Pick<Task, 'reserve'>, group: Fetched): Promise<number> {
  const { held, input, layout, schema, first, last } = group;
  const used = columnsInUse(layout);
  const bytes = (last - first) * used.length * BYTES_PER_VALUE;
  const reserve = (): void => task.reserve(sink.collector.heldBytes + bytes);
  reserve();
  if (!layout.where && !layout.sides && (await addPages(sink, group, reserve))) return bytes;
  const columns: unknown[][] = [];
  for (const at of used) {
    const { name, constant } = schema[at];
    columns[at] =
      constant === undefined
        ? await withFile(held, input, (file) => readColumn(file, group, name))
        : new Array(last - first).fill(constant);
  }
  addRows(sink, layout, schema, columns);
  return bytes;
}

/** Adds all the rows, or none and returns false. An id that has been given a code is no vertex until a row names it. */
async function addPages({ collector, window }: RowSink, group: Fetched, afterPage: () => void): Promise<boolean> {
  const { held, input, layout, schema, codecs, teamPages, start, end, first, last } = group;
  async function chunkOf(at: number): Promise<Chunk | undefined> {
    const chunk = group.chunks.find(({ path_in_schema: path }) => path.length === 1 && path[0] === schema[at].name);
    if (!chunk) return undefined;
    const bytes = await readRange(held, input, ...rangeOfChunk(chunk));
    const isOptional = schema[at].repetition_type !== 'REQUIRED';
    return { bytes, rows: end - start, isOptional, codec: chunk.codec, codecs, afterPage };
  }
  async function decode<T extends Int32Array | Float64Array>(at: number, decoder?: Decoder<T>): Promise<T | undefined> {
    const chunk = decoder && (await chunkOf(at));
    return chunk && decodeChunk(chunk, [first - start, last - start], decoder);
  }
  /** Fills one end of the rows that come next. */
  async function readEnd(at: number, side: 0 | 1): Promise<boolean> {
    const width = integerBytes(schema[at]);
    const chunk = teamPages && width && last - first === end - start ? await chunkOf(at) : undefined;
    const ends = collector.ends.subarray(2 * collector.rows + side);
    if (width && chunk && teamPages?.read(chunk, width, ends)) return true;
    const codes = await decode(at, idDecoder(schema[at], collector));
    if (codes) spread(codes, ends);
    return codes !== undefined;
  }
  const { source, target, weight } = layout;
  const weights = weight && (await decode(weight.column, weightDecoder(schema[weight.column])));
  if (weight && !weights) return false;
  collector.makeRoom(last - first);
  if (!(await readEnd(source, 0)) || !(await readEnd(target, 1))) return false;
  if (weights) collector.weights.set(weights, collector.rows);
  collector.rows += last - first;
  window.line += last - first;
  return true;
}

function spread(codes: Int32Array, ends: Int32Array): void {
  for (let i = 0; i < codes.length; i++) ends[2 * i] = codes[i];
}

/** A column's values in consecutive stretches, as the library hands them over. */
type Stretch = { readonly rowStart: number; readonly columnData: ArrayLike<unknown> };

async function readColumn(
  file: AsyncBuffer,
  { metadata, codecs, first: from, last: to }: Fetched,
  name: string,
): Promise<unknown[]> {
  const values = new Array<unknown>(to - from);
  const onChunk = ({ rowStart, columnData }: Stretch): void => {
    const end = Math.min(to, rowStart + columnData.length);
    for (let row = Math.max(from, rowStart); row < end; row++) values[row - from] = columnData[row - rowStart];
  };
  const decoding = { compressors: codecs, utf8: false, parsers: { stringFromBytes } };
  await parquetRead({ file, metadata, ...decoding, columns: [name], rowStart: from, rowEnd: to, onChunk });
  return values;
}

function addRows(sink: RowSink, layout: Layout, schema: readonly SchemaElement[], columns: readonly unknown[][]): void {
  const { weight, sides, where } = layout;
  const [sources, targets] = [columns[layout.source], columns[layout.target]];
  const [sourceOf, targetOf] = [
    idReader(schema[layout.source], 'source', sink),
    idReader(schema[layout.target], 'target', sink),
  ];
  const [left, right] = sides?.map(({ prefix }) => prefix) ?? ['', ''];
  const scratch = Buffer.alloc(MOST_ID_BYTES + right.length);
  const codeOf = (id: number | string, prefix: string): number =>
    typeof id === 'number' && !prefix ? id : sink.collector.code(scratch, 0, scratch.write(prefix + id));
  const filter = where && new RowFilter(where);
  for (let row = 0; row < sources.length && !sink.isStopped; row++, sink.window.line++) {
    if (filter && !filter.keeps((at) => cellOf(schema[at], columns[at][row]), sink)) continue;
    const source = sourceOf(sources[row]);
    const target = source === undefined ? undefined : targetOf(targets[row]);
    if (source === undefined || target === undefined) continue;
    const given = weight ? weightIn(schema[weight.column], columns[weight.column][row]) : 1;
    const value = weightOf(given);
    if ((value >= 0 && value < Infinity) || (weight && sink.checkWeight(value, String(given ?? ''), weight))) {
      sink.add(codeOf(source, left), codeOf(target, right), value + 0, false);
    }
  }
}
