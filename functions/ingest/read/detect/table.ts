/** Works out the layout of a delimited edge list. */
import { InputError } from '../../../engine/errors.ts';
import type { Declared, Detection, Dialect, Head, Layout } from '../layout.ts';
import type { ReadOptions, Request } from '../options.ts';
import { isNumber } from '../rows/numbers.ts';
import { quoted } from '../rows/sink.ts';
import { detectDelimiter } from './delimiter.ts';
import { findOpening } from './header.ts';
import { findEndpoints, findTypeName, idSpaceOf, listNames, namesRowNumber, requireColumn } from './names.ts';
import {
  after,
  BEGINNING,
  cellsOf,
  commonest,
  errorAt,
  isCount,
  isFilled,
  type Place,
  type SampleRow,
  sampleRows,
  share,
} from './sample.ts';
import { chooseWeight } from './weights.ts';

const ROWS = 500;

/** A delimited table, before any meaning is given to its columns. */
export interface Table extends Dialect, Place {
  readonly names?: readonly string[];
  readonly hasHeader: boolean;
  readonly body: readonly SampleRow[];
  /** The comments above the data. */
  readonly preamble: readonly string[];
  readonly warnings: readonly string[];
}

export const commentsOf = ({ comments = '#%/' }: ReadOptions): string => (comments === 'none' ? '' : comments);

export function findDialect(head: Head, options: ReadOptions): Dialect & { from: Place; warnings: string[] } {
  const comments = commentsOf(options);
  // Excel's way to name the delimiter.
  const hint = /^(?:\xef\xbb\xbf)?"?sep=([\t ,;|:^~])"?[,;\t]*(\r\n|\r|\n)/i.exec(head.bytes.toString('latin1', 0, 64));
  const from = hint ? { start: hint[0].length, line: 1 } : BEGINNING;
  const given = options.delimiter ?? hint?.[1];
  return { comments, from, ...(given ? { delimiter: given, warnings: [] } : detectDelimiter(head, comments, from)) };
}

export function findTable(head: Head, options: ReadOptions): Table {
  const { delimiter, comments, from, warnings } = findDialect(head, options);
  const sampled = sampleRows(head, { delimiter, comments }, ROWS, from);
  const rows = sampled.filter(isFilled);
  const { skipped, hasHeader, warnings: doubts } = findOpening(head, rows, delimiter, options);
  const body = rows.slice(skipped);
  const above = sampled.filter((row) => row.start < (body[0]?.start ?? Infinity));
  const preamble = above.flatMap((row) => row.comment ?? []);
  const inComment = namesInComment(preamble.at(-1), delimiter, body, options);
  // With `--header yes`, a header behind a comment mark is the header, and the first row is data.
  if (inComment && (!hasHeader || (options.header && !findEndpoints(rows[skipped - 1].cells)))) {
    const data = rows.slice(hasHeader ? skipped - 1 : skipped);
    const place = { start: data[0].start, line: data[0].line };
    const all = [...warnings, ...doubts.filter((doubt) => !doubt.endsWith('--header yes.'))];
    return { delimiter, comments, ...place, names: inComment, hasHeader: false, body: data, preamble, warnings: all };
  }
  const place = skipped > 0 ? after(rows[skipped - 1]) : from;
  const names = hasHeader ? withRowNames(head, rows[skipped - 1].cells, delimiter, body) : undefined;
  return { delimiter, comments, ...place, names, hasHeader, body, preamble, warnings: [...warnings, ...doubts] };
}

/** As in `# FromNodeId ToNodeId`, or `#,source,target`. */
function namesInComment(
  comment: string | undefined,
  delimiter: string,
  body: readonly SampleRow[],
  options: ReadOptions,
): readonly string[] | undefined {
  if (comment === undefined || body.length === 0 || options.header === false) return undefined;
  const text = comment.replace(/^[#%/]+ */, '');
  const width = commonest(body.map((row) => row.cells.length));
  const readings = [cellsOf(text, delimiter), cellsOf(text, ' '), cellsOf(text, ',')];
  const asked = options.columns?.map(String) ?? [];
  const isNames = (names: readonly string[]): boolean =>
    (!!findEndpoints(names) && names.some((name) => /\p{L}{3}/u.test(name))) ||
    asked.some((name) => names.includes(name));
  return readings.find((names) => names.length === width && !names.some(isNumber) && isNames(names));
}

/** R's `write.table` numbers the rows, and gives that column no name. */
function withRowNames(
  head: Head,
  names: readonly string[],
  delimiter: string,
  body: readonly SampleRow[],
): readonly string[] {
  const isNumbered = ({ cells, start }: SampleRow, i: number): boolean =>
    cells.length === names.length + 1 &&
    (head.bytes[start] === 34 ? isCount(cells[0]) : delimiter !== ',' && body.length > 3 && cells[0] === String(i + 1));
  const isDistinct = new Set(body.map((row) => row.cells[0])).size === body.length;
  return body.length > 0 && isDistinct && body.every(isNumbered) ? ['', ...names] : names;
}

/** The columns of source and target, with a warning where that is a guess. */
export function chooseEndpoints(
  file: string,
  names: readonly string[] | undefined,
  body: readonly (readonly string[])[],
  { columns }: ReadOptions,
): { source: number; target: number; warnings: string[] } {
  const width = Math.max(names?.length ?? 0, ...body.map((cells) => cells.length));
  if (columns && width > 0) {
    const [source, target] = columns.map((column) => requireColumn(file, '--columns', column, names, width));
    if (source === target) throw new InputError('--columns names one column twice. Name the source, then the target.');
    return { source, target, warnings: [] };
  }
  const known = names && findEndpoints(names);
  if (known) return { source: known.source, target: known.target, warnings: [] };
  const isUsed = (column: number): boolean => (names ? names[column] !== '' : body.some((cells) => cells[column]));
  const used = Array.from({ length: Math.min(width, 100) }, (_, column) => column).filter(isUsed);
  const isUnique = new Set(body.map((cells) => cells[used[0]])).size === body.length;
  const hasRowNumbers = names && used.length > 2 && used[0] === 0 && namesRowNumber(names[0]) && isUnique;
  const [source, target] = used.length < 2 ? [0, 1] : used.slice(hasRowNumbers ? 1 : 0);
  if (!names || used.length <= 2) return { source, target, warnings: [] };
  const taken = `${quoted(names[source])} and ${quoted(names[target])}`;
  const warning = `${taken} were taken as the source and target columns of ${file}. To choose others, use --columns.`;
  return { source, target, warnings: [warning] };
}

export function detectTable(head: Head, request: Request): Detection {
  return layOut(head, findTable(head, request.options), request);
}

function layOut(head: Head, table: Table, request: Request): Detection {
  const { delimiter, comments, names, hasHeader, start, line } = table;
  const body = table.body.map((row) => row.cells);
  const ends = chooseEndpoints(head.name, names, body, request.options);
  const { source, target } = ends;
  const width = Math.max(names?.length ?? 0, ...body.map((cells) => cells.length));
  const columns = { file: head.name, names, width, source, target, delimiter, body };
  const { weight, warnings } = width === 0 ? { weight: undefined, warnings: [] } : chooseWeight(columns, request);
  const lengths = request.options.columns ? { warnings: [] } : rowLengths(head, table, request.options);
  const snap = snapCounts(table.preamble);
  const { typeColumn, direction } = gephiType(names, body);
  const layout: Layout = {
    format: snap ? 'snap' : 'edges',
    delimiter,
    comments,
    source,
    target,
    weight,
    typeColumn,
    names,
    hasHeader,
    mostFields: lengths.mostFields,
    sides: idSpaces(names?.[source], names?.[target]),
    declared: { ...snap, direction },
  };
  const ids = body.flatMap((cells) => [cells[source] ?? '', cells[target] ?? '']);
  const all = [table.warnings, ends.warnings, warnings, lengths.warnings, mangledIds(head.name, ids)];
  return { layout, start, line, warnings: all.flat() };
}

/** A later part of an input follows the first, but may have a header of its own, or none. */
export function detectPart(head: Head, request: Request, lead: Layout, leadName: string): Detection {
  const options = { ...request.options, delimiter: lead.delimiter, header: lead.hasHeader && request.options.header };
  const table = findTable(head, {
    ...options,
    header: request.options.header === false ? false : options.header || undefined,
  });
  const first = sampleRows(head, lead, 1).find(isFilled);
  const hasNames = (names: readonly string[] | undefined): boolean =>
    names !== undefined && names.filter(Boolean).sort().join('\n') === lead.names?.filter(Boolean).sort().join('\n');
  const layout = { ...lead, declared: { ...snapCounts(table.preamble), direction: lead.declared.direction } };
  const asIs = { layout, ...BEGINNING, warnings: [] };
  if (hasNames(table.names)) {
    const { start, line, names = [] } = table;
    const moved = (column: number): number => names.indexOf(lead.names?.[column] ?? '');
    if (names.join('\n') === lead.names?.join('\n')) return { ...asIs, start, line };
    const weight = lead.weight && { ...lead.weight, column: moved(lead.weight.column) };
    const typeColumn = lead.typeColumn === undefined ? undefined : moved(lead.typeColumn);
    const [source, target] = [lead.source, lead.target].map(moved);
    return { layout: { ...layout, names, source, target, weight, typeColumn }, start, line, warnings: [] };
  }
  if (!table.hasHeader || !first || hasNames(first.cells)) return asIs;
  const expected = lead.names ? `has ${listNames(lead.names)}` : 'has no header';
  const remedy = 'Parts must be of one table: name one file, or move the others away.';
  throw errorAt(head, first, `its columns are ${listNames(table.names ?? [])}, but ${leadName} ${expected}. ${remedy}`);
}

/** How long a row may be. Rows of many lengths are not an edge list at all. */
function rowLengths(head: Head, table: Table, options: ReadOptions): { mostFields?: number; warnings: string[] } {
  const { body, names, delimiter } = table;
  if (body.length === 0) return { mostFields: names?.length, warnings: [] };
  const lengths = body.map((row) => (delimiter === ' ' ? row.cells.length : row.width)).filter((length) => length > 1);
  const usual = Math.max(2, commonest(lengths));
  if (names) return { mostFields: Math.max(names.length, delimiter === ' ' ? usual : 0), warnings: [] };

  const longer = body.filter((row) => row.cells.length > 2);
  const thirdsAre = (test: (text: string) => boolean): boolean => longer.every((row) => test(row.cells[2]));
  const isPair = (row: SampleRow): boolean => row.cells.slice(0, 2).every(isCount);
  if (longer.length > 0 && thirdsAre((text) => text.startsWith('{'))) return { warnings: [] };
  if (longer.length > 0 && body.every(isPair) && thirdsAre((text) => /\p{L}/u.test(text) && !isNumber(text))) {
    return { warnings: [] };
  }
  const isMatrix = usual > 3 && body.every((row) => row.cells.length === usual && row.cells.every(isNumber));
  const isSquare = head.isWhole ? body.length === usual : usual > 100;
  if (options.format === undefined && isMatrix && isSquare && share(body, (row) => row.cells.includes('0')) === 1) {
    throw errorAt(
      head,
      body[0],
      `this looks like an adjacency matrix. ${DENSE_REMEDY} If it is an edge list, use --format edges.`,
    );
  }
  const distinct = new Set(lengths);
  if (distinct.size <= 1) return { mostFields: usual, warnings: [] };
  const odd = body.find((row) => row.cells.length > 1 && row.cells.length !== body[0].cells.length) ?? body[0];
  const uneven =
    'rows have different numbers of fields. If each lists a vertex and its neighbours, use --format adjacency.';
  const isOptionalWeight = Math.max(...lengths) === 3 && thirdsAre(isNumber);
  if (isOptionalWeight) return { mostFields: 3, warnings: [`${head.name}, line ${odd.line + 1}: ${uneven}`] };
  if (distinct.size < 3 || share(lengths, (length) => length === usual) > 0.8)
    return { mostFields: usual, warnings: [] };
  throw errorAt(head, odd, `${uneven} If its first two fields are an edge, use --columns 1,2.`);
}

export const DENSE_REMEDY = 'Save it as a sparse one, with scipy.io.mmwrite(path, scipy.sparse.coo_array(matrix)).';

function snapCounts(preamble: readonly string[]): Declared | undefined {
  const counts = preamble.map((text) => /^#\s*Nodes:\s*(\d+)\s+Edges:\s*(\d+)/i.exec(text)).find(Boolean);
  return counts ? { vertices: Number(counts[1]), edges: Number(counts[2]) } : undefined;
}

function gephiType(
  names: readonly string[] = [],
  body: readonly (readonly string[])[],
): { typeColumn?: number; direction?: Declared['direction'] } {
  const typeColumn = findTypeName(names);
  const types = body.map((cells) => cells[typeColumn]?.toLowerCase()).filter(Boolean);
  if (types.length === 0 || !types.every((type) => /^(directed|undirected|mutual)$/.test(type))) return {};
  return { typeColumn, direction: types.includes('directed') ? 'directed' : 'undirected' };
}

function idSpaces(source = '', target = ''): Layout['sides'] {
  const [left, right] = [source, target].map(idSpaceOf);
  return left && right && left !== right ? [{ prefix: `${left}:` }, { prefix: `${right}:` }] : undefined;
}

/** Ids that a spreadsheet or a data frame has rewritten as floating-point numbers. */
function mangledIds(file: string, ids: readonly string[]): string[] {
  const rounded = ids.find((id) => /^\d[.,]\d+E\+\d\d$/.test(id));
  if (rounded)
    return [`${file} has the id ${rounded}. A spreadsheet may have rounded long ids, and so merged vertices.`];
  const padded = ids.find((id) => /^\d+\.0+$/.test(id));
  const whole = padded && ids.find(isCount);
  return whole
    ? [`${file} has ids such as ${whole} and ${padded}. Ids are text, so 1 and 1.0 are different vertices.`]
    : [];
}
