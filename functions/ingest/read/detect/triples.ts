/** Rows of a vertex, a kind of relation and another vertex: SIF, N-Triples, and the tables of knowledge graphs. */
import type { Layout } from '../layout.ts';
import { isNumber } from '../rows/numbers.ts';
import type { Body } from './columns.ts';
import type { Recogniser } from './formats.ts';
import { BEGINNING, isFilled, sampleRows } from './sample.ts';
import { usesFixedWeight } from './weights.ts';

/** Ratings and counts have few values, which may well be ids too. */
const MOST_RATINGS = 11;

/** The middle column has a few words of its own, and the columns beside it share their values. */
export function areTriples(body: Body): boolean {
  const full = body.filter((cells) => cells.length >= 3);
  const [left, middle, right] = [0, 1, 2].map((column) => new Set(full.map((cells) => cells[column])));
  if (full.length < 2 || body.some((cells) => cells.length === 2)) return false;
  if ([...middle].some((word) => !/\p{L}/u.test(word) || isNumber(word) || left.has(word) || right.has(word)))
    return false;
  if ([...right].every(isNumber) && middle.size > 1 && right.size <= MOST_RATINGS) return false;
  return (
    2 * middle.size <= new Set([...left, ...right]).size &&
    middle.size < right.size &&
    [...right].some((id) => left.has(id))
  );
}

/** Cytoscape's format has no mark. It is known by its name, or by lines of triples that list several partners or none. */
export const sif: Recogniser = ({ head }, request, isForced) => {
  const { delimiter = head.bytes.includes('\t') ? '\t' : ' ', columns, header } = request.options;
  const dialect = { delimiter, comments: '#' };
  const body = sampleRows(head, dialect, 200)
    .filter(isFilled)
    .map((row) => row.cells);
  const isNamed =
    /\.sif(\.\w+|\))?$/i.test(head.name) &&
    body.some((cells) => cells.length > 2) &&
    body.every((cells) => cells.length !== 2);
  const isRagged =
    new Set(body.map((cells) => cells.length)).size > 1 && !body.some((cells) => cells.slice(3).some(isNumber));
  const hasOneWord = body.every((cells) => !/[,;|]/.test(cells[0]));
  if (!isForced && (columns || header || !(isNamed || (isRagged && hasOneWord && areTriples(body))))) return;
  usesFixedWeight(head.name, false, request);
  const layout: Layout = { format: 'sif', ...dialect, source: 0, target: 2, declared: {} };
  const guess = `${head.name} was read as SIF: a vertex, a kind of relation, and its partners. To say so, use --format sif; if not, --columns.`;
  return { layout, ...BEGINNING, warnings: isForced || isNamed ? [] : [guess] };
};

export const nTriples: Recogniser = ({ head, rows: [first] }, request, isForced) => {
  const isStatement = /^(<[^>]*>|_:\S+) <\w+:[^>]*> .*\.$/.test(first?.cells.join(' ') ?? '');
  if (!isForced && (!isStatement || request.options.columns)) return;
  usesFixedWeight(head.name, false, request);
  const dialect = { delimiter: ' ', comments: '#', isUnquoted: true };
  const layout: Layout = { format: 'n-triples', ...dialect, source: 0, target: 2, declared: { direction: 'directed' } };
  return { layout, ...BEGINNING, warnings: [] };
};
