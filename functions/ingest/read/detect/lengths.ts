/** Decides how many fields a row may have. A longer row most likely has a delimiter inside an id. */
import type { Head } from '../layout.ts';
import type { ReadOptions } from '../options.ts';
import { isNumber } from '../rows/numbers.ts';
import { findEndpoints } from './names.ts';
import { commonest, errorAt, isCount, type SampleRow, share } from './sample.ts';
import type { Table } from './table.ts';

export const DENSE_REMEDY = 'Save it as a sparse one, with scipy.io.mmwrite(path, scipy.sparse.coo_array(matrix)).';
const LABELLED_REMEDY =
  'List its entries with pandas: read_csv(path, index_col=0, sep=None).stack().loc[lambda x: x.fillna(0) != 0].to_csv("edges.csv", header=["weight"], index_label=["source", "target"]).';
const SIDEWAYS =
  'the file has a few very long rows, as if one held all sources and the next all targets. Transpose it to one edge a line. If the rows list neighbours, use --format adjacency; if each is an edge, --columns 1,2.';
const UNEVEN =
  'rows have different numbers of fields. If they list neighbours, use --format adjacency or --format metis. If the first two fields are an edge, use --columns 1,2.';

/** Refuses a table that is not an edge list at all: a matrix, or rows of many lengths. */
export function rowLengths(
  head: Head,
  table: Table,
  options: ReadOptions,
): { mostFields?: number; warnings: string[] } {
  const { body, names, delimiter } = table;
  if (options.columns) return { warnings: [] };
  if (body.length === 0) return { mostFields: names?.length, warnings: [] };
  if (options.format === undefined) refuseOtherShapes(head, table);
  const lengthOf = (row: SampleRow): number => (delimiter === ' ' ? row.cells.length : row.width);
  const lengths = body.map(lengthOf).filter((length) => length > 1);
  const usual = Math.max(2, commonest(lengths));
  if (names) {
    // Spaces also split a date from its time, or a note into words. They must not have split an id.
    const hasSpacedValues = delimiter === ' ' && share(body, isIntegerPair) > 0.9;
    return { mostFields: hasSpacedValues ? Math.max(names.length, usual) : names.length, warnings: [] };
  }

  const thirds = body.flatMap((row) => row.cells[2] ?? []);
  const isNote = (text: string): boolean => /\p{L}/u.test(text) && !isNumber(text);
  const isFreeText =
    thirds.every((text) => text.startsWith('{')) || (body.every(isIntegerPair) && thirds.every(isNote));
  if (thirds.length > 0 && isFreeText) return { warnings: [] };
  const odd = body.find((row) => lengthOf(row) > 1 && lengthOf(row) !== usual);
  if (!odd) return { mostFields: usual, warnings: [] };
  if (new Set(lengths).size > 2 && share(lengths, (length) => length === usual) <= 0.8)
    throw errorAt(head, odd, UNEVEN);
  const hasSomeWeights = Math.max(...lengths) === 3 && thirds.every(isNumber);
  return { mostFields: hasSomeWeights ? 3 : usual, warnings: [`${head.name}, line ${odd.line + 1}: ${UNEVEN}`] };
}

function refuseOtherShapes(head: Head, table: Table): void {
  const { body, names } = table;
  const [{ cells }] = body;
  if (names && findEndpoints(names)?.isCertain) return;
  const isSquare = isMatrix(head, table);
  if (isSquare || isIncidence(table)) {
    const what = isSquare ? 'an adjacency matrix' : 'a matrix of which row belongs with which column';
    const hasLabels = names && (names[0] === '' || names[1] === cells[0] || !isNumber(cells[0]));
    const remedy = hasLabels ? LABELLED_REMEDY : DENSE_REMEDY;
    const sides = isSquare || remedy === DENSE_REMEDY ? '' : ' Read that with --bipartite.';
    throw errorAt(
      head,
      body[0],
      `this looks like ${what}. ${remedy}${sides} If it is an edge list, use --format edges.`,
    );
  }
  const isLong = cells.length >= (head.isWhole ? (!names && cells.every(isCount) ? 8 : 50) : 1000);
  const isEven = body.length > 1 && body.every((row) => row.cells.length === cells.length);
  if (isLong && body.length <= 3 && (isEven || !head.isWhole)) throw errorAt(head, body[0], SIDEWAYS);
}

const isZero = (text: string): boolean => /^0([.,]0*)?(e[+-]0+)?$/i.test(text);

/** After a column of labels, if it has one, there are only zeros and ones, or numbers that are mostly zeros. */
function isIncidence({ body, names }: Table): boolean {
  const rows = body.map(({ cells }) => cells.slice(1, 200));
  if (rows.length < (names ? 2 : 3) || rows[0].length < 3) return false;
  const isBit = (text: string): boolean => isZero(text) || /^(1([.,]0*)?(e\+0+)?|true|false|)$/i.test(text);
  const seconds = rows.map(([first = '']) => first);
  if (rows.every((cells) => cells.every(isBit))) return rows[0].length > 3 || new Set(seconds).size > 1;
  const isSparse = rows[0].length > 5 && share(seconds, isZero) >= 0.5 && share(rows.flat(), isZero) >= 0.6;
  return isSparse && rows.every((cells) => cells.every(isNumber));
}

const isIntegerPair = (row: SampleRow): boolean => row.cells.slice(0, 2).every(isCount);

/** Square, and mostly zeros or with zeros down its diagonal. A matrix with a header has labels in its first column. */
function isMatrix(head: Head, { body, names }: Table): boolean {
  const labels = names && (names[0] === '' || names[1] === body[0].cells[0]) ? 1 : 0;
  const size = body[0].cells.length - labels;
  if (size < 3 || (head.isWhole && body.length < 500 ? body.length !== size : size < 100)) return false;
  const values = body.map((row) => row.cells.slice(labels));
  if (!values.every((cells) => cells.length === size && cells.every(isNumber))) return false;
  return values.every((cells, i) => isZero(cells[i] ?? '0')) || (size > 3 && share(values.flat(), isZero) >= 0.5);
}
