/**
 * Reads a user's delimited or Parquet file, or a folder of them, into a `Table` in scratch space. One task streams it in bounded
 * memory, and goes on in another superstep if time runs short. Cells keep their spelling, whatever their column's type.
 */

import type { Column, Reader, Run, TablePart, Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { partName, scratchPrefix } from '../engine/keys.ts';
import { MB } from '../engine/memory.ts';
import { checksumOf } from '../engine/sections.ts';
import { type InputFile, listFiles } from '../ingest/read/bytes/files.ts';
import { readRange } from '../ingest/read/bytes/ranges.ts';
import { inspectText, lineTooLong, streamText, type TextFile } from '../ingest/read/bytes/text.ts';
import { wordsOf } from '../ingest/read/detect/names.ts';
import type { Place } from '../ingest/read/detect/sample.ts';
import type { InputLocation } from '../ingest/read/options.ts';
import { Fields, INCOMPLETE } from '../ingest/read/rows/fields.ts';
import { TextWindow } from '../ingest/read/rows/window.ts';
import { countOf } from '../program/numbers.ts';
import { defineSweep, sweep } from '../program/sweep.ts';
import { TableWriter } from '../results/table-writer.ts';
import { distinctNames, findSideLayout, type SideLayout, type SideOptions } from './side-header.ts';
import type { Table } from './table.ts';

export type { SideOptions };

/** Parts are what a join shares out among its tasks. */
const PART_BYTES = 8 * MB;
/** Every row is stored as wide as the longest, so one stray line must not widen a table without end. */
const MOST_ADDED_COLUMNS = 10_000;
const PARQUET_START = /^50415231(15|..00)/;
const ID_WORD = /^(id|vertex|node|source|target|src|dst|from|to|parent)$/;

/** A column has the highest type of any of its cells. */
const TYPES = [undefined, 'integer', 'real', 'text'] as const;
const [EMPTY, INTEGER, REAL, TEXT] = TYPES.keys();
const REAL_NUMBER = /^-?((0|[1-9]\d*)\.\d+|\.\d+|(0|[1-9]\d*)(\.\d+)?[eE][+-]?\d+|Infinity)$/;
const MOST_INTEGER_DIGITS = 18;

/** `007` and numbers too wide for 64 bits are text, since a number would not give them back. */
function typeOf(bytes: Buffer, start: number, end: number): number {
  if (start === end) return EMPTY;
  const first = bytes[start] === 45 ? start + 1 : start;
  let at = first;
  while (at < end && bytes[at] >= 48 && bytes[at] <= 57) at++;
  if (at < end || at === first) return REAL_NUMBER.test(bytes.toString('latin1', start, end)) ? REAL : TEXT;
  return end - first > MOST_INTEGER_DIGITS || (bytes[first] === 48 && end - first > 1) ? TEXT : INTEGER;
}

/** How far reading has come. */
interface Copied {
  readonly file: number;
  /** Absent at the beginning of a file. */
  readonly place?: Place;
  /** One for each cell of the longest row so far. With more of them than names, the file must be read again. */
  readonly types: readonly number[];
  readonly rows: number;
  readonly parts: readonly string[];
}

interface ReadArgs {
  readonly bucket: string;
  readonly files: readonly InputFile[];
  readonly options: SideOptions;
  readonly names: readonly string[];
  /** Absent for Parquet. */
  readonly layout?: SideLayout;
  /** Only for Parquet: the columns by the first file's own names. */
  readonly stored?: readonly string[];
  readonly prefix: string;
  /** The least that each column can be. */
  readonly types: readonly number[];
}

async function openFile(
  reader: Reader,
  bucket: string,
  input: InputFile,
  options: SideOptions,
): Promise<{ file: TextFile; layout: SideLayout }> {
  const store = reader.openInput(bucket);
  return inspectText(store, input, await readRange(store, input, 0, 8), options, (head, file) => {
    const layout = findSideLayout(head, options);
    return layout && { file, layout };
  });
}

function copyRow(fields: Fields, isUtf8: boolean, writer: TableWriter, types: number[]): void {
  const { bytes, starts, ends, count } = fields;
  CELL.bytes = bytes;
  for (let column = 0; column < types.length; column++) {
    CELL.offsets[0] = column < count ? starts[column] : 0;
    CELL.offsets[1] = column < count ? ends[column] : 0;
    if (isUtf8) writer.id(CELL, 0);
    else writer.text(fields.text(column));
    if (types[column] < TEXT) types[column] = Math.max(types[column], typeOf(bytes, CELL.offsets[0], CELL.offsets[1]));
  }
  writer.endRow();
}

/** One cell as a list of one id, which is how `TableWriter` takes bytes. */
const CELL = { codes: Int32Array.of(~0), offsets: new Uint32Array(2), bytes: new Uint8Array(0) as Uint8Array };

/** Copies the file's rows from `from` on. Returns where it stopped, if that is before the end. */
async function copyFile(
  task: Task,
  { bucket, files, options, names }: ReadArgs,
  layout: SideLayout,
  { file: number, place: from }: Pick<Copied, 'file' | 'place'>,
  writer: TableWriter,
  types: number[],
): Promise<Place | undefined> {
  const alike = { ...options, delimiter: layout.delimiter, header: false };
  const { file, layout: own } = await openFile(task, bucket, files[number], alike);
  const place = from ?? (number === 0 ? layout.place : own.place);
  let mayBeHeader = number > 0 && !from;
  const window = new TextWindow();
  const fields = new Fields(layout);
  const refusal = (fault: string): InputError =>
    new InputError(`${file.name}, line ${place.line + window.line + 1}: ${fault}.`);
  window.open(streamText(task, task.openInput(bucket), file, place.start, file.length), place.start, Infinity);
  try {
    while (!window.isDone) {
      if (window.line > 0 && task.shouldYield()) return { start: window.offset, line: place.line + window.line };
      if (!(await window.refill())) throw refusal(lineTooLong);
      while (window.at < window.stop) {
        const next = fields.split(window.bytes, window.at, window.limit, window.isLast);
        if (next === INCOMPLETE) break;
        if (fields.fault) throw refusal(fields.fault);
        if (fields.count > names.length + (layout.unnamed ? MOST_ADDED_COLUMNS : 0)) {
          throw refusal(
            `the row has ${countOf(fields.count, 'cell')}, not ${names.length}. Quote any cell that holds the delimiter`,
          );
        }
        while (types.length < fields.count) types.push(EMPTY);
        if (fields.count > 0 && types.length === names.length) {
          const isHeader = mayBeHeader && fields.texts().every((text, at) => text === layout.names[at]);
          if (!isHeader) copyRow(fields, window.isUtf8, writer, types);
          mayBeHeader = false;
        }
        window.at = next;
        window.line += fields.lines;
        if (writer.isFull) await writer.flush();
      }
    }
  } finally {
    await window.close();
  }
  return undefined;
}

/** As `copyFile`. A place's `start` is a row. */
async function copyParquet(
  task: Task,
  { bucket, files, stored = [] }: ReadArgs,
  { file, place }: Pick<Copied, 'file' | 'place'>,
  writer: TableWriter,
  types: number[],
): Promise<Place | undefined> {
  const { parquetCells } = await import('./side-parquet.ts');
  for await (const { rows, next } of parquetCells(task, task.openInput(bucket), files[file], stored, place?.start)) {
    for (const cells of rows) {
      for (const [column, cell] of cells.entries()) {
        writer.text(cell);
        if (types[column] >= REAL) continue;
        const bytes = Buffer.from(cell);
        types[column] = Math.max(types[column], typeOf(bytes, 0, bytes.length));
      }
      writer.endRow();
      if (writer.isFull) await writer.flush();
    }
    if (next !== undefined && task.shouldYield()) return { start: next, line: 0 };
  }
  return undefined;
}

/** A window or a file is long enough between looks at the clock, so there is no `Pace`. */
const readSide = defineSweep<ReadArgs, Copied, Copied>({
  name: 'tables.read',
  async work(task, args, before = { file: 0, types: args.types, rows: 0, parts: [] }) {
    let { file, place, rows } = before;
    const [types, parts] = [[...before.types], [...before.parts]];
    const writePart = async (part: TablePart): Promise<void> => {
      const key = args.prefix + partName(0, 0, parts.length, checksumOf(part.chunks));
      parts.push(key);
      rows += part.rows;
      await task.store.put(key, part.chunks);
    };
    const scratch = { memory: Math.min(task.memory, 8 * PART_BYTES), isFirst: parts.length === 0, writePart };
    const columns = args.names.map((name): Column => ({ name, type: 'text' }));
    const writer = new TableWriter(scratch, 'side', columns);
    do {
      place = await (args.layout
        ? copyFile(task, args, args.layout, { file, place }, writer, types)
        : copyParquet(task, args, { file, place }, writer, types));
      if (!place) file++;
    } while (file < args.files.length && !task.shouldYield());
    await writer.close();
    const copied = { file, place, types, rows, parts };
    return file < args.files.length ? { next: copied } : { report: copied };
  },
});

/** The columns of a table, by its first file. Parquet declares the least that each can be. */
async function inspectSide(
  reader: Reader,
  bucket: string,
  first: InputFile,
  options: SideOptions,
): Promise<Pick<ReadArgs, 'names' | 'layout' | 'stored' | 'types'>> {
  const store = reader.openInput(bucket);
  if (!PARQUET_START.test((await readRange(store, first, 0, 8)).toString('hex'))) {
    const { layout } = await openFile(reader, bucket, first, options);
    return { layout, names: layout.names, types: layout.names.map(() => EMPTY) };
  }
  const columns = await (await import('./side-parquet.ts')).parquetColumns(store, first);
  const stored = columns.map(({ name }) => name);
  return { stored, names: distinctNames(stored, 0), types: columns.map(({ type }) => TYPES.indexOf(type)) };
}

/**
 * Containers, encodings and delimiters are detected as for an edge list. Columns without a header are `column1`,
 * `column2` and so on. The first column, and any named as ids are, is text; the others are numbers if every cell is.
 */
export async function readSideFile(run: Run, input: InputLocation, options: SideOptions = {}): Promise<Table> {
  const { bucket } = input;
  const opened = await run.once('tables.open', async (reader) => {
    const files = await listFiles(reader.openInput(bucket), input);
    return { files, ...(await inspectSide(reader, bucket, files[0], options)) };
  });
  const copy = async (names: readonly string[]): Promise<Copied> => {
    const types = names.map((name, at) =>
      at === 0 || ID_WORD.test(wordsOf(name).at(-1) ?? '') ? TEXT : (opened.types[at] ?? EMPTY),
    );
    const tag = checksumOf([Buffer.from(JSON.stringify([input, options, names.length]))]).toString(16);
    const prefix = `${scratchPrefix(run.id)}side-${tag}/`;
    const { last, reports } = await sweep(run, readSide, 1, { ...opened, names, bucket, options, prefix, types });
    run.discard(last);
    return reports[0];
  };
  const label = input.label ?? input.key;
  let { names } = opened;
  let copied = await copy(names);
  if (copied.types.length > names.length) {
    if (opened.layout?.unnamed === 'even') {
      run.warn(
        `${label} begins with rows of ${countOf(names.length, 'cell')}, and later has up to ${copied.types.length}. ` +
          'If a cell holds the delimiter, quote it.',
      );
    }
    names = distinctNames([], copied.types.length);
    copied = await copy(names);
  }
  const columns = names.map((name, at): Column => ({ name, type: TYPES[copied.types[at]] ?? 'text' }));
  return { name: label, columns, rows: copied.rows, parts: copied.parts };
}
