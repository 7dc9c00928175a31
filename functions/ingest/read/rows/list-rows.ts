/** Formats in which a line can hold many edges, or means what the lines before it say. */
import type { Layout } from '../layout.ts';
import { Fields, INCOMPLETE } from './fields.ts';
import { quoted, type RowReader, type RowSink, vertexNumber } from './sink.ts';
import type { TextWindow } from './window.ts';

/** What the lines before a piece have established. */
export interface Context {
  /** METIS: how many vertices have had their line. */
  readonly vertices: number;
  /** Pajek: the section, in lower case and without its star. */
  readonly section?: string;
}

/** What a stretch of lines adds to the context. */
export interface Outline extends Context {
  /** Pajek: the sections that have rows. The empty name stands for the one that the stretch began in. */
  readonly filled: readonly string[];
}

const STAR = 42;
const COLON = 58;
const EDGE_SECTIONS = ['edges', 'arcs', 'edgeslist', 'arcslist', 'matrix'];
/** A project file also holds data about the vertices. */
const OTHER_SECTIONS = ['vertices', 'partition', 'vector', 'permutation', 'cluster', 'hierarchy'];

function readLines(window: TextWindow, fields: Fields, read: () => void, isStopped: () => boolean): void {
  while (window.at < window.stop && !isStopped()) {
    const next = fields.split(window.bytes, window.at, window.limit, window.isLast);
    if (next === INCOMPLETE) return;
    if (fields.commentAt < 0) read();
    window.at = next;
    window.line += fields.lines;
  }
}

const sectionOf = (fields: Fields): string | undefined =>
  fields.count > 0 && fields.bytes[fields.starts[0]] === STAR ? fields.text(0).slice(1, 40).toLowerCase() : undefined;

/** Finds the outline of a piece, so that the pieces after it can be told their context. */
export class OutlineReader implements RowReader {
  vertices = 0;
  section?: string;
  readonly filled = new Set<string>();
  private readonly fields: Fields;

  constructor(
    private readonly window: TextWindow,
    layout: Layout,
  ) {
    this.fields = new Fields(layout);
  }

  read(): void {
    const line = (): void => {
      const section = sectionOf(this.fields);
      this.vertices++;
      if (section) this.section = EDGE_SECTIONS.includes(section) ? section : 'vertices';
      else if (this.fields.count > 0) this.filled.add(this.section ?? '');
    };
    readLines(this.window, this.fields, line, () => false);
  }
}

/** Reads adjacency lists, METIS and Pajek. */
export class ListRows implements RowReader {
  private readonly fields: Fields;
  private readonly numbered: boolean;
  private vertices: number;
  private section: string;

  constructor(
    private readonly sink: RowSink,
    private readonly layout: Layout,
    context?: Context,
  ) {
    this.numbered = layout.numbered ?? false;
    this.fields = new Fields(layout);
    this.vertices = context?.vertices ?? 0;
    this.section = context?.section ?? 'vertices';
  }

  get context(): Context {
    return { vertices: this.vertices, section: this.section };
  }

  read(): void {
    const { sink, fields, layout } = this;
    const line = (): void => {
      if (fields.fault) sink.reject(fields.fault, layout.metis ? 'fatal' : 'bad');
      else if (layout.metis) this.readMetis(layout.metis);
      else if (fields.count === 0) return;
      else if (layout.format === 'pajek') this.readPajek();
      else this.readList(false);
    };
    readLines(sink.window, fields, line, () => sink.isStopped);
  }

  private readList(isUndirected: boolean): void {
    const { sink, fields, numbered } = this;
    const { starts, ends } = fields;
    // `1: 2 3`
    if (ends[0] - starts[0] > 1 && fields.bytes[ends[0] - 1] === COLON) ends[0]--;
    if (!sink.checkId(fields, 0, 'vertex', numbered)) return;
    for (let field = 1; field < fields.count; field++) {
      if (ends[field] > starts[field] && !sink.checkId(fields, field, 'neighbour', numbered)) return;
    }
    const source = sink.code(fields, 0, numbered);
    if (fields.count === 1) sink.collector.addVertex(source);
    for (let field = 1; field < fields.count; field++) {
      if (ends[field] > starts[field]) sink.add(source, sink.code(fields, field, numbered), 1, isUndirected);
    }
  }

  private readMetis({ leading, perNeighbour }: NonNullable<Layout['metis']>): void {
    const { sink, fields } = this;
    const { collector } = sink;
    const { weight: column } = this.layout;
    const source = ++this.vertices;
    if (fields.count > leading && (fields.count - leading) % perNeighbour !== 0) {
      sink.reject('the last neighbour has no weight. Add it');
      return;
    }
    const rowsBefore = collector.rows;
    for (let field = leading; field < fields.count; field += perNeighbour) {
      const target = vertexNumber(fields.bytes, fields.starts[field], fields.ends[field]);
      const isSound = target >= 0 || sink.checkId(fields, field, 'neighbour', true);
      const weight = isSound && column ? sink.weight(fields, field + 1, column) : 1;
      if (!isSound || Number.isNaN(weight)) {
        collector.rows = rowsBefore;
        return;
      }
      collector.addEdge(source, target, weight);
    }
  }

  private readPajek(): void {
    const { sink, fields } = this;
    const opened = sectionOf(fields);
    if (opened === 'matrix' || opened === 'network') {
      const what = opened === 'matrix' ? 'a *Matrix section is not read' : 'a second network begins';
      sink.reject(`${what}. In Pajek, save one network as arcs and edges`, 'fatal');
    } else if (opened !== undefined) {
      this.section = opened;
      if (!EDGE_SECTIONS.includes(opened) && !OTHER_SECTIONS.includes(opened)) {
        sink.reject(`${quoted(fields.text(0))} is no Pajek section. Use *Edges or *Arcs`, 'fatal');
      }
    } else if (this.section === 'edgeslist' || this.section === 'arcslist') {
      this.readList(this.section === 'edgeslist');
    } else if (this.section === 'edges' || this.section === 'arcs') {
      if (!sink.checkId(fields, 0, 'source', true) || !sink.checkId(fields, 1, 'target', true)) return;
      const { weight: column } = this.layout;
      // Drawing instructions, such as `c Blue`, may stand where the weight would.
      const hasWeight = column && fields.count > 2 && (fields.count === 3 || fields.bytes[fields.starts[2]] <= COLON);
      const weight = hasWeight ? sink.weight(fields, 2, column) : 1;
      if (Number.isNaN(weight)) return;
      sink.add(sink.code(fields, 0, true), sink.code(fields, 1, true), weight, this.section === 'edges');
    }
  }
}
