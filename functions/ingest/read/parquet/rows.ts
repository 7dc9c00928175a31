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
import { idDecoder, weightDecoder } from './decoders.ts';
import { type Column, withFile } from './file.ts';
import { type Decoder, decodeChunk } from './pages.ts';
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
  task.reserve(sink.collector.heldBytes + bytes);
  if (!layout.where && !layout.sides && (await addPages(sink, group))) return bytes;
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
async function addPages({ collector, window }: RowSink, group: Fetched): Promise<boolean> {
  const { held, input, layout, schema, codecs, start, first, last } = group;
  async function decode<T extends Int32Array | Float64Array>(at: number, decoder?: Decoder<T>): Promise<T | undefined> {
    const chunk = group.chunks.find(({ path_in_schema: path }) => path.length === 1 && path[0] === schema[at].name);
    if (!decoder || !chunk) return undefined;
    const bytes = await readRange(held, input, ...rangeOfChunk(chunk));
    const isOptional = schema[at].repetition_type !== 'REQUIRED';
    const stored = { bytes, rows: group.end - start, isOptional, codec: chunk.codec, codecs };
    return decodeChunk(stored, [first - start, last - start], decoder);
  }
  const { source, target, weight } = layout;
  const weights = weight && (await decode(weight.column, weightDecoder(schema[weight.column])));
  if (weight && !weights) return false;
  const sources = await decode(source, idDecoder(schema[source], collector));
  const targets = sources && (await decode(target, idDecoder(schema[target], collector)));
  if (!sources || !targets) return false;
  collector.addEdges(sources, targets, weights);
  window.line += sources.length;
  return true;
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
