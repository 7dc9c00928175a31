/** Reads Parquet a row group at a time, and only the columns in use. Loaded only for a Parquet input. */
import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { Task } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { sum } from '../../engine/fold.ts';
import { readAhead } from '../../engine/read-ahead.ts';
import type { Store } from '../../engine/store.ts';
import type { InputFile } from './bytes/files.ts';
import { damaged, truncated } from './bytes/inflate.ts';
import { holding, readRange, started, unwatched } from './bytes/ranges.ts';
import { chooseEndpoints } from './detect/columns.ts';
import { doubtKinds } from './detect/kinds.ts';
import { namesArcs } from './detect/names.ts';
import { chooseWeight, namedWeights } from './detect/weights.ts';
import { columnsInUse, type Layout } from './layout.ts';
import { MOST_ID_BYTES } from './limits.ts';
import type { Request } from './options.ts';
import {
  canHoldIds,
  cellOf,
  forLibrary,
  holdsNumbers,
  idReader,
  stringFromBytes,
  typeOf,
  weightIn,
  weightOf,
} from './parquet-values.ts';
import { RowFilter } from './rows/filter.ts';
import { quoted, type RowSink } from './rows/sink.ts';
import type { Segment } from './segments.ts';
import type { Inspection } from './source.ts';

/** What the library holds for one decoded value, roughly. */
const BYTES_PER_VALUE = 24;
const TYPICAL_ID_BYTES = 16;
/** The library fetches this much to find the footer, so such a file is fetched just once. */
const SMALL_FILE_BYTES = 1 << 19;
const MOST_GROUPS_AHEAD = 32;

/** Runs the library on a file. Whatever it throws of its own means that the file is damaged. */
export async function withFile<T>(
  store: Store,
  input: InputFile,
  action: (file: AsyncBuffer) => Promise<T>,
): Promise<T> {
  let storeError: unknown;
  const read = async (from: number, to = input.size): Promise<ArrayBuffer> => {
    if (!(from >= 0 && from <= to && Number.isSafeInteger(from + to)))
      throw new RangeError('an offset is out of range');
    try {
      return new Uint8Array(await readRange(store, input, from, to)).buffer;
    } catch (error) {
      storeError = error;
      throw error;
    }
  };
  // The library fetches ahead, and abandons those reads when it meets an error.
  const slice = (from: number, to?: number): Promise<ArrayBuffer> => unwatched(read(from, to));
  try {
    return await action({ byteLength: input.size, slice });
  } catch (error) {
    throw storeError ?? damaged(input.name, 'Parquet', String((error as Error).message).slice(0, 200));
  }
}

/** A column that a file's folders hold, and that is the same in all its rows. */
interface Column extends SchemaElement {
  readonly constant?: string | null;
}

export function columnsOf(metadata: FileMetaData, { partition = {} }: InputFile): Column[] {
  const stored = parquetSchema(metadata).children.map((child) => child.element);
  const others = Object.entries(partition).filter(([name]) => !stored.some((column) => column.name === name));
  return [
    ...stored,
    ...others.map(
      ([name, text]): Column => ({ name, type: 'BYTE_ARRAY', converted_type: 'UTF8', constant: text || null }),
    ),
  ];
}

export async function inspectParquet(store: Store, input: InputFile, request: Request): Promise<Inspection> {
  const { name, size } = input;
  if ((await readRange(store, input, size - 4, size)).toString('latin1') !== 'PAR1') throw truncated(name, 'Parquet');
  const { columns, length } = await withFile(store, input, async (file) => {
    const metadata = await parquetMetadataAsync(file);
    const length = metadata.row_groups.reduce((rows, group) => rows + Number(group.num_rows), 0);
    if (!(length >= 0 && length <= 1e7 + 1e4 * size)) throw new RangeError('its count of rows cannot be right');
    return { columns: columnsOf(metadata, input), length };
  });
  const names = columns.map((column) => String(column.name));
  if (names.length < 2)
    throw new InputError(`${name} has fewer than two columns. An edge needs a source and a target.`);
  // Detection looks at values only to see which columns are numbers, and the schema says that.
  const body = [columns.map((column) => (holdsNumbers(column) ? '1' : 'text'))];
  const { source, target, warnings } = chooseEndpoints(name, names, body, request.options);
  const ends = [columns[source], columns[target]];
  const unfit = ends.find((column) => !canHoldIds(column));
  if (unfit) {
    throw new InputError(
      `Column ${quoted(String(unfit.name))} of ${name} has the type ${typeOf(unfit)}, which cannot be a vertex id. Cast it to text, or pick others with --columns.`,
    );
  }
  const table = { file: name, names, width: names.length, source, target, body };
  const weighing = chooseWeight(table, request);
  const { weight } = weighing;
  return {
    file: { ...input, encoding: 'utf-8', length },
    layout: {
      format: 'parquet',
      delimiter: '',
      comments: '',
      names,
      hasHeader: true,
      source,
      target,
      weight,
      declared: {},
      unused: { direction: namesArcs(names), weights: namedWeights(table) },
    },
    start: 0,
    line: 0,
    warnings: [...warnings, ...weighing.warnings, ...doubtKinds(table, request.options)],
    rowsPerUnit: length > 0 ? 1 : 0,
    idBytesPerRow: ends.every(({ type }) => !type?.endsWith('BYTE_ARRAY')) ? 0 : 2 * TYPICAL_ID_BYTES,
  };
}

/** A column's values in consecutive stretches, as the library hands them over. */
type Stretch = { readonly rowStart: number; readonly columnData: ArrayLike<unknown> };

async function readColumn(
  file: AsyncBuffer,
  metadata: FileMetaData,
  name: string,
  from: number,
  to: number,
): Promise<unknown[]> {
  const values = new Array<unknown>(to - from);
  const onChunk = ({ rowStart, columnData }: Stretch): void => {
    const end = Math.min(to, rowStart + columnData.length);
    for (let row = Math.max(from, rowStart); row < end; row++) values[row - from] = columnData[row - rowStart];
  };
  const decoding = { compressors, utf8: false, parsers: { stringFromBytes } };
  await parquetRead({ file, metadata, ...decoding, columns: [name], rowStart: from, rowEnd: to, onChunk });
  return values;
}

/** A segment's rows within one row group, and where the group's columns in use are stored. */
interface Group {
  readonly first: number;
  readonly last: number;
  readonly ranges: readonly [from: number, to: number][];
}

function groupsOf(metadata: FileMetaData, names: readonly string[], { from, to }: Segment): Group[] {
  let end = 0;
  return metadata.row_groups.flatMap(({ num_rows, columns }) => {
    const first = Math.max(from, end);
    end += Number(num_rows);
    const ranges = columns.flatMap(({ meta_data: chunk }): [number, number][] => {
      const start = Number(chunk?.dictionary_page_offset || chunk?.data_page_offset);
      const stop = start + Number(chunk?.total_compressed_size);
      const isSound = start >= 0 && Number.isSafeInteger(stop);
      return chunk && isSound && names.includes(chunk.path_in_schema[0]) ? [[start, stop]] : [];
    });
    return first < Math.min(to, end) ? { first, last: Math.min(to, end), ranges } : [];
  });
}

export interface ParquetRows {
  /** Adds rows to the sink until they end or `isDue`, and returns the number of the next. */
  read(sink: RowSink, task: Pick<Task, 'reserve'>, isDue?: (bytes: number) => boolean): Promise<number>;
}

/** Reads the footer, and starts to fetch the segment's row groups. */
export async function openParquet(
  remote: Store,
  input: InputFile,
  layout: Layout,
  segment: Segment,
  aheadBytes = 0,
): Promise<ParquetRows> {
  const store = input.size <= SMALL_FILE_BYTES ? await holding(remote, input, [[0, input.size]]) : remote;
  const stored = await withFile(store, input, (file) => parquetMetadataAsync(file));
  const schema = columnsOf(stored, input);
  const used = columnsInUse(layout);
  const metadata = { ...stored, schema: stored.schema.map(forLibrary) };
  const fetch = async (group: Group): Promise<Group & { held: Store }> => ({
    ...group,
    held: await holding(store, input, group.ranges),
  });
  const weigh = ({ ranges }: Group): number =>
    Math.max(aheadBytes / MOST_GROUPS_AHEAD, sum(ranges.map(([from, to]) => to - from)));
  const names = used.map((at) => schema[at].name);
  const groups = started(readAhead(groupsOf(metadata, names, segment), fetch, aheadBytes, weigh));
  return {
    async read(sink, task, isDue): Promise<number> {
      for await (const { first, last, held } of groups) {
        const bytes = (last - first) * used.length * BYTES_PER_VALUE;
        task.reserve(sink.collector.heldBytes + bytes);
        const columns: unknown[][] = [];
        for (const at of used) {
          const { name, constant } = schema[at];
          columns[at] =
            constant === undefined
              ? await withFile(held, input, (file) => readColumn(file, metadata, name, first, last))
              : new Array(last - first).fill(constant);
        }
        addRows(sink, layout, schema, columns);
        if (sink.isStopped || isDue?.(bytes)) return last;
      }
      return segment.to;
    },
  };
}

export async function readParquet(
  store: Store,
  input: InputFile,
  layout: Layout,
  segment: Segment,
  sink: RowSink,
  task: Pick<Task, 'reserve'>,
): Promise<void> {
  sink.window.line = 0;
  await (await openParquet(store, input, layout, segment)).read(sink, task);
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
