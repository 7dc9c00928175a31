/** The steps in which each piece reads its range. */
import { defineStep, type Task } from '../../engine/contract.ts';
import { type PieceReport, savePiece } from '../pieces.ts';
import { RowCollector } from '../row-collector.ts';
import type { Layout } from './layout.ts';
import { type Context, ListRows, type Outline, OutlineReader } from './rows/list-rows.ts';
import { type Policy, RowSink, type Tallies } from './rows/sink.ts';
import { TableRows } from './rows/table-rows.ts';
import { TextWindow } from './rows/window.ts';
import { readSegment, segmentsOf } from './segments.ts';
import type { Sources } from './sources.ts';

export interface Cut extends Sources {
  readonly bucket: string;
  readonly pieces: number;
}

export interface ParseArgs extends Cut {
  readonly policy: Policy;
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
  /** Ends of edges that are outside the declared numbers. */
  readonly strays: number;
  readonly tallies: Tallies;
}

const LIST_FORMATS: readonly Layout['format'][] = ['adjacency', 'metis', 'pajek'];

export const parse = defineStep<ParseArgs, ParseReport, ParseReport[]>({
  name: 'ingest.parse',
  async map(task, args) {
    const { sources, layout, policy, pieces } = args;
    const segments = segmentsOf(sources, task.index, pieces);
    const expected = segments.reduce((rows, { from, to }) => rows + (to - from) * args.rowsPerUnit, 16);
    const collector = new RowCollector(
      task,
      layout.weight !== undefined,
      Math.ceil(Math.min(expected * 1.05, task.memory / 48)),
    );
    const window = new TextWindow();
    const sink = new RowSink(collector, window, policy);
    const store = task.openInput(args.bucket);
    const proceed = (): boolean => {
      task.reserve(collector.heldBytes + window.bytes.length);
      return !sink.isStopped;
    };
    const fail = (cause: string): boolean => sink.reject(cause, 'fatal');

    let began = 0;
    for (const [i, segment] of segments.entries()) {
      if (sink.isStopped) break;
      const source = sources[segment.file];
      const own = source.layout ?? layout;
      sink.file = segment.file;
      sink.encoding = source.encoding;
      sink.expectsIntegers = own.hasIntegerIds ?? false;
      if (own.format === 'parquet') {
        await (await import('./parquet.ts')).readParquet(store, source, own, segment, sink, task);
        continue;
      }
      const rows = LIST_FORMATS.includes(own.format)
        ? new ListRows(sink, own, args.contexts?.[task.index])
        : new TableRows(sink, own);
      const known = i === 0 ? args.starts[task.index] : undefined;
      const start = await readSegment({ reader: task, store, window, rows, proceed, fail }, source, segment, known);
      if (i === 0) began = start;
    }
    const { tallies, mirrored, isStopped } = sink;
    const strays = countStrays(collector, layout);
    if (!isStopped) declareVertices(task, collector, layout, pieces);
    const piece = isStopped ? undefined : savePiece(task, collector);
    return { piece, began, ended: window.offset, lines: window.line, mirrored, strays, tallies };
  },
  reduce: (reports) => reports,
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

/** For METIS and Pajek, which are always one file. */
export const outline = defineStep<Cut, Outline, { contexts: Context[]; sections: string[] }>({
  name: 'ingest.outline',
  async map(task, { bucket, sources, layout, pieces }) {
    const window = new TextWindow();
    const rows = new OutlineReader(window, layout);
    // The parse step meets the same long line, and knows its number.
    const reading = { reader: task, store: task.openInput(bucket), window, rows, proceed: () => true, fail: () => {} };
    for (const segment of segmentsOf(sources, task.index, pieces)) {
      await readSegment(reading, sources[segment.file], segment);
    }
    return { vertices: rows.vertices, section: rows.section, filled: [...rows.filled] };
  },
  reduce(outlines) {
    const sections = new Set<string>();
    let context = { vertices: 0, section: 'vertices' };
    const contexts = outlines.map(({ vertices, section, filled }) => {
      const before = context;
      for (const name of filled) sections.add(name || before.section);
      context = { vertices: before.vertices + vertices, section: section ?? before.section };
      return before;
    });
    return { contexts, sections: [...sections] };
  },
});
