import { countOf } from '../../../program/numbers.ts';
import { columnsInUse, type Layout, VERTEX } from '../layout.ts';
import { delimiterName } from '../options.ts';
import { Fields, INCOMPLETE } from './fields.ts';
import { RowFilter } from './filter.ts';
import { type IntegerShape, readIntegerRows } from './integer-rows.ts';
import { JsonFields } from './json-fields.ts';
import { PlainRows } from './plain-rows.ts';
import { readShortRows } from './short-rows.ts';
import { quoted, type RowReader, type RowSink } from './sink.ts';
import type { TeamRows } from './team-rows.ts';
import { nextLine } from './window.ts';

/** DIMACS lines that are not edges: comments, the problem, node data, a solution and geometry. */
const OTHER_DIMACS_LINES = /^(c.*|[pnsvdx])$/;
const DIMACS_COMMENT = 99;
/** Around a table that was copied from Markdown. */
const CODE_FENCE = /^```\w*$/;
/** After the hot loops have failed this often in a row, they are tried only now and then. */
const PATIENCE = 8;

/** Reads formats with one edge a row. */
export class TableRows implements RowReader {
  private readonly fields: Fields;
  private readonly shape?: IntegerShape;
  private readonly plain?: PlainRows;
  private readonly filter?: RowFilter;
  private readonly prefixes: readonly Buffer[];
  private readonly numbered: boolean;
  private readonly leastFields: number;
  private readonly mostFields: number;
  /** The header's source field, to know the header where joined files repeat it. */
  private readonly sourceName?: Buffer;

  constructor(
    private readonly sink: RowSink,
    private readonly layout: Layout,
    private readonly team?: TeamRows,
  ) {
    const { format, names = [], where, lineColumn } = layout;
    const isJson = format === 'json-lines';
    this.fields = isJson ? new JsonFields(names, columnsInUse(layout)) : new Fields(layout);
    this.filter = where && new RowFilter(where);
    if (lineColumn !== undefined) sink.origin = (): number => Number(this.fields.text(lineColumn)) - 1;
    this.prefixes = layout.sides?.map((side) => Buffer.from(side.prefix)) ?? [];
    this.numbered = layout.numbered ?? false;
    this.leastFields = Math.max(layout.source, layout.target) + 1;
    this.mostFields = layout.mostFields ?? 2 ** 30 - 1;
    if (layout.hasHeader) this.sourceName = Buffer.from(layout.names?.[layout.source] ?? '');
    if (isJson || where || Buffer.byteLength(layout.delimiter) > 1) return;
    if (!(layout.symmetric && sink.policy.mirrors)) this.shape = integerShape(layout, this.mostFields);
    if (!layout.numbered && !layout.sides && layout.typeColumn === undefined && !layout.weight?.inAttributes) {
      this.plain = new PlainRows(sink, layout, this.mostFields, this.sourceName);
    }
  }

  read(): void {
    const { sink, fields, shape } = this;
    const { window, collector } = sink;
    if (shape?.tag === 0) this.team?.read(window, collector, shape);
    if (shape?.tag === 0) readShortRows(window, collector, shape);
    for (let misses = 0; window.at < window.stop && !sink.isStopped; misses++) {
      if (misses < PATIENCE || misses % 64 === 0) {
        const before = window.at;
        if (shape) readIntegerRows(window, collector, shape);
        this.plain?.read();
        if (window.at > before) {
          misses = 0;
          continue;
        }
      }
      if (this.layout.tag && window.bytes[window.at] === DIMACS_COMMENT) {
        window.skipLine();
        continue;
      }
      const next = fields.split(window.bytes, window.at, window.limit, window.isLast);
      if (next === INCOMPLETE) return;
      if (fields.count > 0) this.readRow();
      else if (fields.fault) sink.reject(fields.fault);
      else if (fields.commentAt >= 0) this.checkComment();
      window.at = next;
      window.line += fields.lines;
    }
  }

  private readRow(): void {
    const { sink, fields, layout, numbered } = this;
    if (layout.tag !== undefined && !this.hasTag(layout.tag)) return;
    if (this.sourceName !== undefined && this.repeatsHeader(this.sourceName)) {
      sink.remark('repeatedHeader');
      return;
    }
    if (layout.lineColumn !== undefined && this.initialOfType() === VERTEX) {
      this.readVertex();
      return;
    }
    // A row that is left out needs no ids, but one that is cut short or split wrongly cannot be judged.
    const isWhole = fields.width >= this.leastFields && fields.count <= this.mostFields;
    if (this.filter && isWhole && !this.filter.keepsFields(fields, sink)) return;
    if (fields.count < this.leastFields || fields.count > this.mostFields) {
      if (fields.count > 1 || !CODE_FENCE.test(fields.text(0))) sink.reject(this.wrongLength());
      return;
    }
    if (!sink.checkId(fields, layout.source, 'source', numbered)) return;
    if (!sink.checkId(fields, layout.target, 'target', numbered)) return;
    const weight = layout.weight ? sink.weight(fields, layout.weight.column, layout.weight) : 1;
    if (Number.isNaN(weight)) return;
    const source = sink.code(fields, layout.source, numbered, this.prefixes[0]);
    const target = sink.code(fields, layout.target, numbered, this.prefixes[1]);
    sink.add(source, target, weight, layout.symmetric ?? this.isUndirectedRow());
  }

  private readVertex(): void {
    const { sink, fields } = this;
    if (this.layout.sides)
      sink.reject('the file lists vertices, which are all of one kind. Leave out --bipartite', 'fatal');
    else if (sink.checkId(fields, 0, 'id', false)) sink.collector.addVertex(sink.code(fields, 0, false));
  }

  private hasTag(tag: string): boolean {
    const { fields } = this;
    if (fields.ends[0] - fields.starts[0] === 1 && fields.bytes[fields.starts[0]] === tag.charCodeAt(0)) return true;
    if (OTHER_DIMACS_LINES.test(fields.text(0))) return false;
    return this.sink.reject(`the line starts with ${quoted(fields.text(0))}, and an edge with "${tag}". Correct it`);
  }

  private repeatsHeader(name: Buffer): boolean {
    const { fields } = this;
    const { source, target, names } = this.layout;
    const start = fields.starts[source];
    if (fields.ends[source] - start !== name.length) return false;
    for (let i = 0; i < name.length; i++) if (fields.bytes[start + i] !== name[i]) return false;
    return fields.text(target) === names?.[target] && fields.texts().every((text, i) => text === names[i]);
  }

  /** In lower case. Empty if the row has no type. */
  private initialOfType(): string {
    const { typeColumn: column } = this.layout;
    const { bytes, starts, ends, count } = this.fields;
    const isEmpty = column === undefined || column >= count || starts[column] === ends[column];
    return isEmpty ? '' : String.fromCharCode(bytes[starts[column]] | 32);
  }

  private isUndirectedRow(): boolean {
    const initial = this.initialOfType();
    if (initial === 'd' && this.layout.declared.direction !== 'directed') this.sink.remark('directedRow');
    return initial === 'u' || initial === 'm';
  }

  private wrongLength(): string {
    const { count } = this.fields;
    const { window } = this.sink;
    const row = window.bytes.toString('utf8', window.at, Math.min(window.at + 200, this.lineEnd())).trimEnd();
    const has = `the row ${quoted(row)} has ${countOf(count, 'field')}`;
    const delimiter = `(the delimiter is ${delimiterName(this.layout.delimiter)})`;
    return count < this.leastFields
      ? `${has}, and an edge needs ${this.leastFields} ${delimiter}. Complete it`
      : `${has}, not ${this.mostFields} ${delimiter}. Quote any id with the delimiter in it, or pick two fields with --columns`;
  }

  private lineEnd(): number {
    const { bytes, at, limit } = this.sink.window;
    return nextLine(bytes, at, limit);
  }

  /** `#python,#rust` may be an edge between hashtags. */
  private checkComment(): void {
    const { fields, layout, sink } = this;
    const { commentAt } = fields;
    const { bytes } = sink.window;
    let text = commentAt;
    while (bytes[text] === bytes[commentAt]) text++;
    if (this.numbered || bytes[text] <= 32) return;
    const end = this.lineEnd();
    fields.split(bytes, commentAt + 1, end, true);
    if (
      fields.count >= this.leastFields &&
      fields.count <= this.mostFields &&
      !layout.names?.includes(fields.text(0))
    ) {
      sink.remark('commentLike', bytes.toString('utf8', commentAt, Math.min(end, commentAt + 100)).trimEnd());
    }
  }
}

/** Undefined if the layout's rows are not for the hot loops. */
function integerShape(layout: Layout, mostFields: number): IntegerShape | undefined {
  const { source, target, weight, tag, sides, typeColumn } = layout;
  const first = tag ? 1 : 0;
  if (source !== first || target !== first + 1 || sides || typeColumn !== undefined) return undefined;
  if (weight && (weight.column !== first + 2 || weight.inAttributes)) return undefined;
  const delimiter = layout.delimiter.charCodeAt(0);
  const mark = !weight ? 0 : weight.decimal === 'comma' ? 44 : 46;
  if (mark === delimiter) return undefined;
  return {
    delimiter,
    alternative: delimiter === 32 ? 9 : delimiter,
    tag: tag?.charCodeAt(0) ?? 0,
    mark,
    mostExtras: mostFields - first - (weight ? 3 : 2),
  };
}
