/** Finds where a delimited table's data starts, and what its columns are called. */
import type { Dialect, Head } from '../layout.ts';
import type { ReadOptions } from '../options.ts';
import { isNumber } from '../rows/numbers.ts';
import { detectDelimiter } from './delimiter.ts';
import { findOpening } from './header.ts';
import { findEndpoints } from './names.ts';
import {
  after,
  BEGINNING,
  cellsOf,
  commonest,
  isCount,
  isFilled,
  type Place,
  type SampleRow,
  sampleRows,
} from './sample.ts';

const ROWS = 500;
/** Under a header, as Markdown and database shells draw it. */
const RULE = /^:?[-=]{2}[-=+: ]*$|^$/;

/** A delimited table, before any meaning is given to its columns. */
export interface Table extends Dialect, Place {
  readonly names?: readonly string[];
  readonly hasHeader: boolean;
  readonly body: readonly SampleRow[];
  /** The comments above the data. */
  readonly preamble: readonly string[];
  readonly warnings: readonly string[];
}

const commentsOf = ({ comments = '#%/' }: ReadOptions): string => (comments === 'none' ? '' : comments);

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
  const hasRule = hasHeader && rows[skipped]?.cells.every((cell) => RULE.test(cell));
  const body = rows.slice(skipped + (hasRule ? 1 : 0));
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
  const place = skipped > 0 ? after(rows[hasRule ? skipped : skipped - 1]) : from;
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
