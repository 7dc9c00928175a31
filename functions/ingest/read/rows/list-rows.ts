/** Formats in which a line can hold many edges, or means what the lines before it say. */
import type { Layout } from '../layout.ts';
import { Fields, INCOMPLETE } from './fields.ts';
import { RowFilter } from './filter.ts';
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

/** A line that says something about the network, and opens no section. */
const NOTE = /^(descr\w*|notes?|comments?|remarks?|title|authors?|date|source|legend|info|licen[cs]e|url|version):?$/;
const [QUOTE, OPENING_ANGLE] = [34, 60];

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
      if (section && NOTE.test(section)) return;
      if (section) this.section = EDGE_SECTIONS.includes(section) ? section : 'vertices';
      else if (this.fields.count > 0) this.filled.add(this.section ?? '');
    };
    readLines(this.window, this.fields, line, () => false);
  }
}

/** Reads adjacency lists, METIS, Pajek, SIF and N-Triples. */
export class ListRows implements RowReader {
  private readonly fields: Fields;
  private readonly numbered: boolean;
  private readonly prefixes: readonly Buffer[];
  private readonly filter?: RowFilter;
  private vertices: number;
  private section: string;

  constructor(
    private readonly sink: RowSink,
    private readonly layout: Layout,
    context?: Context,
  ) {
    this.numbered = layout.numbered ?? false;
    this.fields = new Fields(layout);
    this.prefixes = layout.sides?.map((side) => Buffer.from(side.prefix)) ?? [];
    this.filter = layout.where && new RowFilter(layout.where);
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
      else if (layout.format === 'n-triples') this.readStatement();
      else if (layout.format === 'sif') this.readInteractions();
      else this.readList(false);
    };
    readLines(sink.window, fields, line, () => sink.isStopped);
  }

  private isKept(): boolean {
    return this.filter?.keepsFields(this.fields, this.sink) ?? true;
  }

  /** SIF: a vertex alone, or with a kind of interaction and its partners. */
  private readInteractions(): void {
    const { count } = this.fields;
    if (count === 2) this.sink.reject('the line has a vertex and a kind of interaction, but no partner. Complete it');
    else if (count === 1 || this.isKept()) this.readList(false, 2);
  }

  /** A statement whose object is a literal describes its subject, and is no edge. */
  private readStatement(): void {
    const { sink, fields, prefixes } = this;
    const { bytes, starts, ends } = fields;
    if (fields.count < 3) return void sink.reject('the line is not a subject, a predicate and an object. Complete it');
    for (let field = 0; field < 3; field++) {
      if (field === 2 && fields.count === 3 && bytes[ends[2] - 1] === 46) ends[2]--;
      if (bytes[starts[field]] !== OPENING_ANGLE || ends[field] - starts[field] < 2) continue;
      starts[field]++;
      ends[field]--;
    }
    if (!this.isKept() || !sink.checkId(fields, 0, 'subject', false)) return;
    if (bytes[starts[2]] === QUOTE) sink.collector.addVertex(sink.code(fields, 0, false, prefixes[0]));
    else if (sink.checkId(fields, 2, 'object', false)) {
      sink.add(sink.code(fields, 0, false, prefixes[0]), sink.code(fields, 2, false, prefixes[1]), 1, false);
    }
  }

  private readList(isUndirected: boolean, first = 1): void {
    const { sink, fields, numbered, prefixes } = this;
    const { starts, ends } = fields;
    // `1: 2 3`
    if (first === 1 && ends[0] - starts[0] > 1 && fields.bytes[ends[0] - 1] === COLON) ends[0]--;
    if (!sink.checkId(fields, 0, 'vertex', numbered)) return;
    for (let field = first; field < fields.count; field++) {
      if (ends[field] > starts[field] && !sink.checkId(fields, field, 'neighbour', numbered)) return;
    }
    const source = sink.code(fields, 0, numbered, prefixes[0]);
    if (fields.count === 1) sink.collector.addVertex(source);
    for (let field = first; field < fields.count; field++) {
      if (ends[field] > starts[field])
        sink.add(source, sink.code(fields, field, numbered, prefixes[1]), 1, isUndirected);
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
    if (opened !== undefined && NOTE.test(opened)) return;
    if (opened === 'matrix' || opened === 'network') {
      const what = opened === 'matrix' ? 'a *Matrix section is not read' : 'a second network begins';
      sink.reject(`${what}. In Pajek, save one network as arcs and edges`, 'fatal');
    } else if (opened !== undefined) {
      this.section = opened;
      if (!EDGE_SECTIONS.includes(opened) && !OTHER_SECTIONS.includes(opened)) {
        sink.reject(`${quoted(fields.text(0))} is no Pajek section. Use *Edges or *Arcs`, 'fatal');
      }
    } else if (this.section === 'edgeslist' || this.section === 'arcslist') {
      if (this.filter)
        sink.reject('--where cannot choose among the edges of a list. Save them as *Arcs or *Edges', 'fatal');
      else this.readList(this.section === 'edgeslist');
    } else if (this.section === 'edges' || this.section === 'arcs') {
      // `2: 5 7` is an edge of the second relation.
      if (fields.count > 2 && fields.bytes[fields.ends[0] - 1] === COLON) fields.dropFirst();
      if (!this.isKept() || !sink.checkId(fields, 0, 'source', true) || !sink.checkId(fields, 1, 'target', true))
        return;
      const { weight: column } = this.layout;
      // Drawing instructions, such as `c Blue`, may stand where the weight would.
      const hasWeight = column && fields.count > 2 && (fields.count === 3 || fields.bytes[fields.starts[2]] <= COLON);
      const weight = hasWeight ? sink.weight(fields, 2, column) : 1;
      if (Number.isNaN(weight)) return;
      sink.add(sink.code(fields, 0, true), sink.code(fields, 1, true), weight, this.section === 'edges');
    }
  }
}
