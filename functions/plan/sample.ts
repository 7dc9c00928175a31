/** Reads a bounded sample of an input's rows, with the readers that ingest uses. */
import type { Reader } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { needsDecoding } from '../ingest/read/bytes/encodings.ts';
import { isListed } from '../ingest/read/layout.ts';
import type { InputLocation, Request } from '../ingest/read/options.ts';
import { ListRows } from '../ingest/read/rows/list-rows.ts';
import { RowSink } from '../ingest/read/rows/sink.ts';
import { TableRows } from '../ingest/read/rows/table-rows.ts';
import { TextWindow } from '../ingest/read/rows/window.ts';
import { readSegment, type Segment } from '../ingest/read/segments.ts';
import { type Inspection, surveyInput } from '../ingest/read/sources.ts';
import { RowCollector } from '../ingest/row-collector.ts';

const MOST_FILES = 8;
/** A sorted file differs from end to end, so it is entered at this many places. */
export const WINDOWS = 32;
/** A Parquet file is measured in rows. Each counts as this much text. */
const PARQUET_ROW_BYTES = 16;
const UNBOUNDED = { reserve: (): void => undefined };

export interface RowSample {
  /** Source and target, row after row, as `RowCollector` codes. */
  readonly ends: Int32Array;
  /** One a row, or none. */
  readonly weights: Float64Array;
  /** The share of the input that they are. */
  readonly share: number;
  /** False when only the beginnings of files could be read. */
  readonly isSpread: boolean;
  /** Stored bytes of the largest file, if the files must be unpacked before they are parsed. */
  readonly largestPacked?: number;
  /** What is wrong with the first bad row. */
  readonly fault?: string;
}

const canEnter = ({ file, layout }: Inspection): boolean =>
  !file.container && !needsDecoding(file.encoding) && !['metis', 'pajek', 'parquet'].includes(layout.format);

function windowsOf(part: Inspection, bytes: number, count: number): Segment[] {
  const { start, file, layout } = part;
  const extent = file.length - start;
  const units = Math.ceil(layout.format === 'parquet' ? bytes / PARQUET_ROW_BYTES : bytes);
  // The length of a packed file is an estimate, so one that may fit is read until it ends.
  if (extent <= units) return [{ file: 0, from: start, to: file.mustUnpack ? start + units : file.length }];
  const windows = canEnter(part) ? count : 1;
  return Array.from({ length: windows }, (_, i) => {
    const from = start + (windows > 1 ? Math.floor(((i + 0.5) * (extent - units) + i * units) / windows) : 0);
    return { file: 0, from, to: from + Math.floor(units / windows) };
  });
}

/** Adds rows of one file to the sink, and returns the share of the file that they are. */
async function readPart(
  reader: Reader,
  bucket: string,
  part: Inspection,
  segments: readonly Segment[],
  sink: RowSink,
): Promise<number> {
  const { layout, file, start, line } = part;
  const store = reader.openInput(bucket);
  const { window } = sink;
  sink.encoding = file.encoding;
  for (const segment of segments) {
    if (layout.format === 'parquet') {
      await (await import('../ingest/read/parquet/index.ts')).readParquet(
        store,
        file,
        layout,
        segment,
        sink,
        UNBOUNDED,
      );
      continue;
    }
    const rows = isListed(layout)
      ? new ListRows(sink, layout, { vertices: 0, section: 'vertices' })
      : new TableRows(sink, layout);
    const proceed = (): boolean => !sink.isStopped;
    const fail = (cause: string): boolean => sink.reject(cause, 'fatal');
    await readSegment({ reader, store, window, rows, proceed, fail }, { ...file, start, line }, segment);
    if (file.mustUnpack && window.offset < segment.to) return 1;
  }
  return Math.min(1, sum(segments.map(({ from, to }) => to - from)) / Math.max(1, file.length - start));
}

/** About `bytes` of text, from a few of the files. */
export async function sampleRows(
  reader: Reader,
  input: InputLocation,
  request: Request,
  bytes: number,
): Promise<RowSample> {
  const survey = await surveyInput(reader, input, request);
  const files = survey.files.filter((file) => file.size > 0);
  const count = Math.min(MOST_FILES, files.length);
  const parts = [survey.lead];
  for (let i = 1; i < count; i++) {
    const { key, name } = files[Math.floor((i * files.length) / count)];
    if (key === survey.lead.file.key) continue;
    try {
      parts.push((await surveyInput(reader, { bucket: input.bucket, key, label: name }, request)).lead);
    } catch (error) {
      // A part may make sense only beside the first, as one without a header does.
      if (!(error instanceof InputError)) throw error;
    }
  }

  const collector = new RowCollector(UNBOUNDED, survey.lead.layout.weight !== undefined);
  const policy = { skipBadRows: true, nonNegative: request.wants.nonNegative, mirrors: false };
  const sink = new RowSink(collector, new TextWindow(), policy);
  const stored = Math.max(1, sum(parts.map(({ file }) => file.size)));
  let read = 0;
  for (const part of parts) {
    const weight = part.file.size / stored;
    const segments = windowsOf(part, bytes * weight, Math.ceil(WINDOWS * weight));
    read += part.file.size * (await readPart(reader, input.bucket, part, segments, sink));
  }
  if (sink.tallies.fatal) throw new InputError(`${input.label ?? input.key}: ${sink.tallies.fatal.text}.`);
  return {
    ends: collector.ends.subarray(0, 2 * collector.rows),
    weights: collector.weights.subarray(0, collector.rows),
    share: read / Math.max(1, sum(files.map((file) => file.size))),
    isSpread: parts.every(canEnter),
    largestPacked: parts.some(({ file }) => file.mustUnpack)
      ? files.reduce((most, file) => Math.max(most, file.size), 0)
      : undefined,
    fault: sink.tallies.bad?.text,
  };
}
