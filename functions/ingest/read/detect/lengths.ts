/** Decides how many fields a row may have. A longer row most likely has a delimiter inside an id. */
import type { Head } from '../layout.ts';
import type { ReadOptions } from '../options.ts';
import { isNumber } from '../rows/numbers.ts';
import { commonest, errorAt, isCount, type SampleRow, share } from './sample.ts';
import type { Table } from './table.ts';

export const DENSE_REMEDY = 'Save it as a sparse one, with scipy.io.mmwrite(path, scipy.sparse.coo_array(matrix)).';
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
  if (options.format === undefined && isMatrix(head, table)) {
    throw errorAt(
      head,
      body[0],
      `this looks like an adjacency matrix. ${DENSE_REMEDY} If it is an edge list, use --format edges.`,
    );
  }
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

const isIntegerPair = (row: SampleRow): boolean => row.cells.slice(0, 2).every(isCount);

/** Square, and mostly zeros or with zeros down its diagonal. A matrix with a header has labels in its first column. */
function isMatrix(head: Head, { body, names }: Table): boolean {
  const labels = names && (names[0] === '' || names[1] === body[0].cells[0]) ? 1 : 0;
  const size = body[0].cells.length - labels;
  if (size < 3 || (head.isWhole && body.length < 500 ? body.length !== size : size < 100)) return false;
  const values = body.map((row) => row.cells.slice(labels));
  const isZero = (text: string): boolean => /^0([.,]0*)?(e[+-]0+)?$/i.test(text);
  if (!values.every((cells) => cells.length === size && cells.every(isNumber))) return false;
  return values.every((cells, i) => isZero(cells[i] ?? '0')) || (size > 3 && share(values.flat(), isZero) >= 0.5);
}
