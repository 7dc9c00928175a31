/** The step in which each piece reads its range. */
import type { Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { readAhead } from '../../engine/read-ahead.ts';
import type { Store } from '../../engine/store.ts';
import { defineSweep, Pace } from '../../program/sweep.ts';
import { type Assembly, columnsFor } from '../layout.ts';
import { type PieceReport, savePiece } from '../pieces.ts';
import { type CollectedRows, RowCollector } from '../row-collector.ts';
import { assembleWhole } from '../whole/index.ts';
import { Workshop } from '../whole/workshop.ts';
import { LEAST_AHEAD_BYTES, started } from './bytes/ranges.ts';
import { isListed, type Layout } from './layout.ts';
import type { ParquetRows, TeamPages } from './parquet/index.ts';
import { type Context, ListRows } from './rows/list-rows.ts';
import { type Policy, RowSink, type SinkCounts, type Tallies } from './rows/sink.ts';
import { TableRows } from './rows/table-rows.ts';
import { TeamRows } from './rows/team-rows.ts';
import { TextWindow } from './rows/window.ts';
import { readSegment, type Segment, segmentsOf, textOfSegment } from './segments.ts';
import type { Source, Sources } from './sources.ts';
import { hasUnnormalised } from './spellings.ts';
import { addListedVertices } from './vertex-list.ts';

export interface Cut extends Sources {
  readonly bucket: string;
  readonly pieces: number;
  readonly aheadBytes: number;
  readonly vertexParts?: readonly string[];
  readonly assembly?: Assembly;
}

export interface ParseArgs extends Cut {
  readonly policy: Policy;
  readonly directed: boolean;
  /** Where the first row starts, for each piece that guessed wrong. */
  readonly starts: Readonly<Record<number, number>>;
  readonly contexts?: readonly Context[];
}

export interface ParseReport {
  /** Absent when a bad row stopped the piece. */
  readonly piece?: PieceReport;
  /** Where it began in its first file and ended in its last, and the lines that it read in its last. */
  readonly began: number;
  readonly ended: number;
  readonly lines: number;
  readonly mirrored: number;
  readonly filtered: number;
  /** It has an id that is not in Unicode's normal form C. */
  readonly isUnnormalised: boolean;
  /** Ends of edges that are outside the declared numbers. */
  readonly strays: number;
  readonly tallies: Tallies;
}

/** A piece that ran short of time, with all that it has collected. */
interface Parsing extends CollectedRows, SinkCounts {
  /** Of its segments. */
  readonly done: number;
  /** How far it is in the next, if it has begun that. */
  readonly within?: Within;
  readonly began: number;
}

interface Within {
  readonly offset: number;
  readonly line: number;
  readonly context?: Context;
}

/** What a piece reads however little time it has. Opening a file counts as a sixteenth of that. */
const LEAST_BYTES = 1 << 18;

/** Rows that outgrow their room leave the workshop, and have to be copied back. */
const WORKSHOP_MARGIN = 1.3;

class PieceReader {
  readonly sink: RowSink;
  began: number;
  /** Only for a lone piece. */
  readonly shop?: Workshop;
  private readonly teamRows?: TeamRows;
  private teamPages?: TeamPages;
  private readonly pace: Pace;
  private readonly store: Store;
  private readonly aheadBytes: number;

  constructor(
    private readonly task: Task,
    private readonly args: ParseArgs,
    private readonly segments: readonly Segment[],
    place?: Parsing,
  ) {
    const extent = sum(segments.map(({ from, to }) => to - from));
    const expected = Math.ceil(Math.min((16 + extent * args.rowsPerUnit) * 1.05, task.memory / 48));
    const weighted = args.layout.weight !== undefined;
    if (args.assembly && args.pieces === 1) {
      const columns = columnsFor({ weighted, directed: args.directed }, args.assembly.weights);
      this.shop = new Workshop(task, expected, columns.length);
      if (this.shop.team.threads > 1) this.teamRows = new TeamRows(this.shop);
    }
    const room = Math.ceil(expected * (this.shop ? WORKSHOP_MARGIN : 1));
    const collector = new RowCollector(task, weighted, room, this.shop?.arena);
    this.sink = new RowSink(collector, new TextWindow(), args.policy);
    if (place) collector.restore(place);
    if (place) this.sink.restore(place);
    this.began = place?.began ?? 0;
    this.pace = new Pace(task, LEAST_BYTES);
    this.store = task.openInput(args.bucket);
    // The least that is fetched ahead comes out of the runtime's share of memory.
    this.aheadBytes = args.aheadBytes > LEAST_AHEAD_BYTES ? Math.min(args.aheadBytes, extent) : 0;
  }

  /** Reads on from a place. Returns another if time runs short. */
  async read(first: number, resumed?: Within): Promise<Pick<Parsing, 'done' | 'within'> | undefined> {
    const { task, args, segments, sink, store } = this;
    const { sources, aheadBytes } = args;
    const open = async (i: number): Promise<Opened> => {
      const [segment, within] = [segments[i], i === first ? resumed : undefined];
      const source = sources[segment.file];
      if (args.layout.format === 'parquet') {
        const rest = { ...segment, from: within?.offset ?? segment.from };
        const { openParquet, TeamPages } = await import('./parquet/index.ts');
        this.teamPages ??= this.shop && new TeamPages(this.shop);
        const parquet = await openParquet(store, source, layoutOf(args, source), rest, aheadBytes, this.teamPages);
        return { i, within, parquet };
      }
      const known = within?.offset ?? (i === 0 ? args.starts[task.index] : undefined);
      return {
        i,
        within,
        known,
        text: started(textOfSegment({ reader: task, store, aheadBytes }, source, segment, known)),
      };
    };
    const weigh = (i: number): number => {
      const { file, from, to } = segments[i];
      const { size, length, container } = sources[file];
      const bytes = args.layout.format === 'parquet' ? size : container ? length : to - from;
      return Math.max(bytes, aheadBytes / MOST_OPEN_FILES);
    };
    for await (const opened of readAhead([...segments.keys()].slice(first), open, aheadBytes, weigh)) {
      const within = await this.readOne(opened);
      if (sink.isStopped) return;
      if (within) return { done: opened.i, within };
      if (opened.i + 1 < segments.length && this.pace.isDue(LEAST_BYTES / 16)) return { done: opened.i + 1 };
    }
  }

  private async readOne({ i, within, known, text, parquet }: Opened): Promise<Within | undefined> {
    const { task, args, sink, store } = this;
    const { window, collector } = sink;
    const segment = this.segments[i];
    const source = args.sources[segment.file];
    const layout = layoutOf(args, source);
    sink.file = segment.file;
    sink.encoding = source.encoding;
    sink.expectsIntegers = layout.hasIntegerIds ?? false;
    window.line = within?.line ?? 0;
    const isDue = (bytes: number): boolean => this.pace.isDue(bytes);
    if (parquet) {
      const offset = await parquet.read(sink, { reserve: (bytes) => task.reserve(bytes + this.aheadBytes) }, isDue);
      return offset < segment.to ? { offset, line: window.line } : undefined;
    }
    const proceed = (): boolean => {
      task.reserve(collector.heldBytes + window.bytes.length + this.aheadBytes);
      return !sink.isStopped;
    };
    const fail = (cause: string): boolean => sink.reject(cause, 'fatal');
    const lists = isListed(layout)
      ? new ListRows(sink, layout, within?.context ?? args.contexts?.[task.index])
      : undefined;
    const rows = lists ?? new TableRows(sink, layout, this.teamRows);
    const reading = { reader: task, store, window, rows, text, line: window.line, proceed, isDue, fail };
    const began = await readSegment(reading, source, segment, known);
    if (i === 0 && !within) this.began = began;
    return window.isDone ? undefined : { offset: window.offset, line: window.line, context: lists?.context };
  }
}

/** A segment whose first reads are under way. */
interface Opened {
  readonly i: number;
  readonly within?: Within;
  readonly known?: number;
  readonly text?: AsyncIterable<Uint8Array>;
  readonly parquet?: ParquetRows;
}

const MOST_OPEN_FILES = 64;

const layoutOf = (cut: Cut, source: Source): Layout => source.layout ?? cut.layout;

/**
 * Of the steps of ingest, only those that read pause on the clock: their time goes with the bytes of the input, of
 * which any number may stand for one row. The later steps work on what fits a worker's memory, and take seconds.
 */
export const parse = defineSweep<ParseArgs, Parsing, ParseReport>({
  name: 'ingest.parse',
  async work(task, args, place) {
    const { sources, layout, pieces, assembly } = args;
    const reader = new PieceReader(task, args, segmentsOf(sources, task.index, pieces), place);
    const paused = await reader.read(place?.done ?? 0, place?.within);
    const { sink, began, shop } = reader;
    const { collector, window, tallies, mirrored, filtered, isStopped } = sink;
    if (paused) return { next: { ...paused, began, ...collector.collected, ...sink.counts } };
    const strays = countStrays(collector, layout);
    if (!isStopped) declareVertices(task, collector, layout, pieces);
    if (!isStopped) await addListedVertices(task, collector, args.vertexParts ?? [], pieces);
    const isUnnormalised = hasUnnormalised(collector.textIds);
    // Ids may yet be compared, or the file read again as directed.
    const isFinal = collector.rows > 0 && !isUnnormalised && !tallies.directedRow;
    const finish = async (): Promise<PieceReport> =>
      shop && assembly && isFinal
        ? assembleWhole(task, collector, shop, { ...assembly, directed: args.directed })
        : savePiece(task, collector);
    const piece = isStopped ? undefined : await finish();
    return {
      report: {
        piece,
        began,
        ended: window.offset,
        lines: window.line,
        mirrored,
        filtered,
        isUnnormalised,
        strays,
        tallies,
      },
    };
  },
});

function countStrays({ ends, rows }: RowCollector, { numbered, sides, declared: { vertices } }: Layout): number {
  if (!numbered || sides || vertices === undefined) return 0;
  let strays = 0;
  for (let at = 0; at < 2 * rows; at++) if (ends[at] < 1 || ends[at] > vertices) strays++;
  return strays;
}

/** Each piece adds an equal share of the vertices that the file declares. */
function declareVertices(task: Task, collector: RowCollector, layout: Layout, pieces: number): void {
  if (!layout.numbered) return;
  for (const { prefix, vertices = 0 } of layout.sides ?? [{ prefix: '', vertices: layout.declared.vertices }]) {
    const [from, to] = [task.index, task.index + 1].map((piece) => Math.floor((vertices * piece) / pieces));
    task.reserve(collector.heldBytes + (to - from) * (prefix ? 64 : 12));
    const name = Buffer.alloc(prefix.length + 10, prefix);
    for (let vertex = from + 1; vertex <= to; vertex++) {
      const length = prefix && prefix.length + name.write(String(vertex), prefix.length, 'latin1');
      collector.addVertex(length ? collector.code(name, 0, length) : vertex);
    }
  }
}
