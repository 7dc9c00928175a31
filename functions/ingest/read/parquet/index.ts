/** Reads Parquet a row group at a time, and only the columns in use. Loaded only for a Parquet input. */
import { type FileMetaData, parquetMetadataAsync } from 'hyparquet';
import type { Task } from '../../../engine/contract.ts';
import { InputError } from '../../../engine/errors.ts';
import { sum } from '../../../engine/fold.ts';
import { readAhead } from '../../../engine/read-ahead.ts';
import type { Store } from '../../../engine/store.ts';
import type { InputFile } from '../bytes/files.ts';
import { truncated } from '../bytes/inflate.ts';
import { holding, readRange, started } from '../bytes/ranges.ts';
import { chooseEndpoints } from '../detect/columns.ts';
import { doubtKinds } from '../detect/kinds.ts';
import { namesArcs } from '../detect/names.ts';
import { chooseWeight, namedWeights } from '../detect/weights.ts';
import { columnsInUse, type Layout } from '../layout.ts';
import type { Request } from '../options.ts';
import { quoted, type RowSink } from '../rows/sink.ts';
import type { Segment } from '../segments.ts';
import type { Inspection } from '../source.ts';
import { codecsFor } from './codecs.ts';
import { columnsOf, withFile } from './file.ts';
import { addGroup, type Group, rangeOfChunk } from './rows.ts';
import type { TeamPages } from './team-pages.ts';
import { canHoldIds, forLibrary, holdsNumbers, typeOf } from './values.ts';

export { TeamPages } from './team-pages.ts';

const TYPICAL_ID_BYTES = 16;
/** The library fetches this much to find the footer, so such a file is fetched just once. */
const SMALL_FILE_BYTES = 1 << 19;
const MOST_GROUPS_AHEAD = 32;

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

function groupsOf(metadata: FileMetaData, names: readonly string[], { from, to }: Segment): Group[] {
  let end = 0;
  return metadata.row_groups.flatMap(({ num_rows, columns }) => {
    const start = end;
    end += Number(num_rows);
    const chunks = columns.flatMap(({ meta_data: chunk }) => {
      const [offset, stop] = chunk ? rangeOfChunk(chunk) : [-1, -1];
      return chunk && offset >= 0 && Number.isSafeInteger(stop) && names.includes(chunk.path_in_schema[0]) ? chunk : [];
    });
    const [first, last] = [Math.max(from, start), Math.min(to, end)];
    return first < last ? { start, end, first, last, chunks } : [];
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
  teamPages?: TeamPages,
): Promise<ParquetRows> {
  const store = input.size <= SMALL_FILE_BYTES ? await holding(remote, input, [[0, input.size]]) : remote;
  const stored = await withFile(store, input, (file) => parquetMetadataAsync(file));
  const schema = columnsOf(stored, input);
  const metadata = { ...stored, schema: stored.schema.map(forLibrary) };
  const fetch = async (group: Group): Promise<Group & { held: Store }> => ({
    ...group,
    held: await holding(store, input, group.chunks.map(rangeOfChunk)),
  });
  const weigh = ({ chunks }: Group): number =>
    Math.max(aheadBytes / MOST_GROUPS_AHEAD, sum(chunks.map((chunk) => Number(chunk.total_compressed_size))));
  const names = columnsInUse(layout).map((at) => schema[at].name);
  const groups = started(readAhead(groupsOf(metadata, names, segment), fetch, aheadBytes, weigh));
  const table = { input, layout, schema, metadata, teamPages, codecs: await codecsFor(metadata) };
  return {
    async read(sink, task, isDue): Promise<number> {
      for await (const group of groups) {
        const bytes = await addGroup(sink, task, { ...table, ...group });
        if (sink.isStopped || isDue?.(bytes)) return group.last;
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
