/** Formats that open with a declaration: what marks each, and what it declares. */
import { InputError } from '../../../engine/errors.ts';
import type { Declared, Detection, Head, Layout } from '../layout.ts';
import type { Request } from '../options.ts';

import { quoted } from '../rows/sink.ts';
import { DENSE_REMEDY } from './lengths.ts';
import { after, errorAt, isCount, isFilled, lineOf, type Place, type SampleRow, sampleRows } from './sample.ts';
import { chooseWeight, usesFixedWeight } from './weights.ts';

/** The head of a file, split at spaces. */
export interface Lines {
  readonly head: Head;
  /** Blank lines and comments too. */
  readonly all: readonly SampleRow[];
  readonly rows: readonly SampleRow[];
}

/** Undefined if the file is not of the format. With `isForced`, the user has said that it is. */
export type Recogniser = (lines: Lines, request: Request, isForced: boolean) => Detection | undefined;

const SPACED = { delimiter: ' ', comments: '%#', isUnquoted: true };
const DIMACS_PROBLEMS = /^(sp|edges?|col|clq|graph|max|min|asn|mat|tw|td|ds|cep|w?cnf|sat)$/;
const NUMBERED = { ...SPACED, source: 0, target: 1, numbered: true };
const ROWS = 2000;

export function linesOf(head: Head): Lines {
  let all = sampleRows(head, SPACED, 40);
  // DIMACS comments look like rows.
  if (all.findLast(isFilled)?.cells[0] === 'c') all = sampleRows(head, SPACED, 50 * ROWS);
  return { head, all, rows: all.filter(isFilled) };
}

const weightAt = (column: number): Layout['weight'] => ({ column, name: 'weight', decimal: 'point' });
const offering = (hasWeights: boolean): Layout['unused'] => ({ weights: hasWeights ? 'weight' : undefined });
const found = (layout: Layout, place: Place, warnings: string[] = []): Detection => ({ layout, ...place, warnings });

function twoSides(file: string, names: readonly string[], counts: readonly number[]): [Layout['sides'], string[]] {
  const [left, right] = names.map((name, i) => ({ prefix: `${name}:`, vertices: counts[i] }));
  const warning = `${file} is bipartite and numbers each side from 1, so its vertices are named ${left.prefix}1, ${right.prefix}1 and so on.`;
  return [[left, right], [warning]];
}

export const matrixMarket: Recogniser = ({ head, all, rows }, request, isForced) => {
  const [size, entry] = rows;
  const banner = all.find(
    (row) => row.start < (size?.start ?? Infinity) && /^%+\s*MatrixMarket/i.test(row.comment ?? ''),
  );
  const isSize = size?.cells.length === 3 && size.cells.every(isCount);
  // Some collections drop the banner and keep the size line.
  const isBare = isSize && size.cells[0] === size.cells[1] && (entry?.cells.length === 2 || /\.mtx\b/i.test(head.name));
  const fits = ({ cells }: SampleRow): boolean =>
    cells.length === entry.cells.length && Math.max(Number(cells[0]), Number(cells[1])) <= Number(size.cells[0]);
  if (!banner && !isForced && !(isBare && rows.slice(1).every(fits))) return;
  const kind = banner?.comment?.toLowerCase() ?? '';
  if (banner && /\barray\b/.test(kind)) throw errorAt(head, banner, `this is a dense matrix. ${DENSE_REMEDY}`);
  if (!size) throw new InputError(`${head.name} is truncated: it ends before the size line of its matrix.`);
  if (!isSize) throw errorAt(head, size, `expected the matrix's size, as "rows columns entries". Add that line.`);

  const [height, width, edges] = size.cells.map(Number);
  const symmetric = /symmetric|hermitian/.test(kind);
  const hasValues = !kind.includes('pattern') && (entry?.cells.length ?? 3) > 2;
  const isWeighted = usesFixedWeight(head.name, hasValues, request);
  const areReal = !/complex|skew/.test(kind);
  if (isWeighted && !areReal) {
    throw new InputError(
      `The values of ${head.name} are complex or skew-symmetric, and so not weights. Use --weight none.`,
    );
  }
  const [sides, warnings] = height === width ? [] : twoSides(head.name, ['row', 'column'], [height, width]);
  const direction = symmetric ? 'undirected' : banner ? 'directed' : undefined;
  const declared: Declared = { direction, vertices: sides ? height + width : height, edges };
  const weight = isWeighted ? weightAt(2) : undefined;
  const mostFields = kind.includes('complex') ? 4 : 3;
  const layout: Layout = { format: 'matrix-market', ...NUMBERED, weight, sides, symmetric, mostFields, declared };
  return found({ ...layout, unused: offering(banner !== undefined && hasValues && areReal) }, after(size), warnings);
};

export const konect: Recogniser = ({ head, all, rows }, request, isForced) => {
  const comments = all.filter((row) => row.start < (rows[0]?.start ?? Infinity)).flatMap((row) => row.comment ?? []);
  const [, kind, values] = /^%\s*(sym|asym|bip)\s+([a-z-]+)$/.exec(comments[0] ?? '') ?? [];
  if (!kind && !isForced) return;
  const counts = /^%\s*(\d+)\s+(\d+)\s+(\d+)$/.exec(comments[1] ?? '');
  const [edges, left, right] = counts?.slice(1).map(Number) ?? [];
  const [sides, notes = []] = kind === 'bip' ? twoSides(head.name, ['left', 'right'], [left, right]) : [];
  if (values === 'dynamic') notes.push(`${head.name} lists edges as they come and go. Each row was read as an edge.`);
  const vertices = counts ? (sides ? left + right : Math.max(left, right)) : undefined;
  const body = rows.map((row) => row.cells);
  const width = Math.max(2, ...body.map((cells) => cells.length));
  const { weight, warnings } = chooseWeight({ file: head.name, width, source: 0, target: 1, body }, request);
  const declared: Declared = {
    direction: kind && (kind === 'asym' ? 'directed' : 'undirected'),
    vertices,
    edges,
  } as Declared;
  const unused = offering(width > 2 && /^(multi)?(pos)?weighted$/.test(values));
  const layout: Layout = { format: 'konect', ...NUMBERED, weight, sides, mostFields: 4, declared, unused };
  return found(layout, { start: 0, line: 0 }, [...notes, ...warnings]);
};

export const dimacs: Recogniser = ({ head, rows }, request, isForced) => {
  const [problem, ...rest] = rows.filter(({ cells }) => cells[0] !== 'c' && !/^c[^\p{L}\d]/u.test(cells[0]));
  const [p, kind, ...counts] = problem?.cells ?? [];
  if (p !== 'p' || counts.length !== 2 || !counts.every(isCount) || !(isForced || DIMACS_PROBLEMS.test(kind))) {
    if (!isForced) return;
    throw new InputError(
      `${head.name} has no DIMACS problem line, such as "p edge 25 320", before its edges. Add one.`,
    );
  }
  const first = rest.find(({ cells }) => /^([ae]|\d+)$/.test(cells[0]))?.cells ?? [kind === 'sp' ? 'a' : 'e'];
  if (/^(cnf|wcnf|sat)/.test(kind)) throw errorAt(head, problem, 'this is a DIMACS formula, not a graph.');
  // The PACE challenges use the problem line, and leave the letter off each edge.
  const tag = isCount(first[0]) ? undefined : first[0];
  const source = tag ? 1 : 0;
  const hasWeights = first.length > source + 2 || kind === 'sp';
  const isWeighted = usesFixedWeight(head.name, hasWeights, request);
  const weight = isWeighted ? weightAt(kind === 'min' ? 5 : source + 2) : undefined;
  const [vertices, edges] = counts.map(Number);
  const declared: Declared = { direction: tag === 'a' ? 'directed' : 'undirected', vertices, edges };
  const columns = { source, target: source + 1, weight, mostFields: Math.max(first.length, source + 3) };
  return found(
    {
      format: 'dimacs',
      ...NUMBERED,
      comments: tag ? '%#' : '%#c',
      ...columns,
      tag,
      declared,
      unused: offering(hasWeights),
    },
    after(problem),
  );
};

export const pajek: Recogniser = ({ head, rows }, request, isForced) => {
  // A name and notes may come first, each opened by a star.
  const above = /^\*\p{L}/u.test(rows[0]?.cells[0] ?? '') ? sampleRows(head, SPACED, ROWS) : [];
  const opening = above.find(({ cells }) => /^\*(vertices|edges|arcs)/i.test(cells[0] ?? ''));
  if (!opening || !/^\*vertices$/i.test(opening.cells[0])) {
    if (!isForced) return;
    throw new InputError(`${head.name} does not start with a Pajek line such as "*Vertices 34". Add one.`);
  }
  if (!isCount(opening.cells[1] ?? '')) {
    throw errorAt(head, opening, `${quoted(lineOf(head, opening))} has no count. Write it as "*Vertices 34".`);
  }
  const weight = usesFixedWeight(head.name, true, request) ? { ...weightAt(2), optional: true } : undefined;
  const layout = { format: 'pajek', ...NUMBERED, weight, declared: { vertices: Number(opening.cells[1]) } } as Layout;
  return found(layout, after(opening));
};

/** METIS has no mark. It is known by its first line's counts agreeing with the lines below. */
export const metis: Recogniser = ({ head, rows: [first] }, request, isForced) => {
  const [vertices, edges, code = 0, constraints = 1] = first?.cells.map(Number) ?? [];
  const { length } = first?.cells ?? [];
  if (!first?.cells.every(isCount) || length < 2 || length > 4 || !/^[01]{1,3}$/.test(String(code))) {
    if (!isForced) return;
    throw new InputError(`${head.name} does not start with METIS's line of "vertices edges [format]". Add one.`);
  }
  const [hasSizes, hasVertexWeights, hasWeights] = [...String(code).padStart(3, '0')].map((digit) => digit === '1');
  const shape = { leading: Number(hasSizes) + (hasVertexWeights ? constraints : 0), perNeighbour: hasWeights ? 2 : 1 };
  if (!isForced && !agreesWithMetis(head, first, vertices, edges, shape)) return;
  const weight = usesFixedWeight(head.name, hasWeights, request) ? weightAt(1) : undefined;
  const declared: Declared = { direction: 'undirected', vertices, edges };
  return found(
    { format: 'metis', ...NUMBERED, weight, metis: shape, declared, unused: offering(hasWeights) },
    after(first),
  );
};

function agreesWithMetis(
  head: Head,
  first: SampleRow,
  vertices: number,
  edges: number,
  { leading, perNeighbour }: NonNullable<Layout['metis']>,
): boolean {
  const listsOf = (rows: readonly SampleRow[]): number[][] =>
    rows
      .filter((row) => row.comment === undefined)
      .map(({ cells }) => cells.slice(leading).filter((_, i) => i % perNeighbour === 0))
      .map((cells) => cells.map(Number));
  const isNamed = /\.(graph|metis)(\.gz|\))?$/i.test(head.name);
  const isSound = (lists: readonly number[][]): boolean => {
    const sets = lists.map((list) => new Set(list));
    const isMutual = (v: number, u: number): boolean =>
      Number.isInteger(v) && v >= 1 && v <= vertices && v !== u + 1 && (sets[v - 1]?.has(u + 1) ?? true);
    return lists.every((list, u) => list.every((v) => isMutual(v, u)));
  };
  if (!isSound(listsOf(sampleRows(head, SPACED, 30, after(first))))) return false;
  const sampled = sampleRows(head, SPACED, ROWS, after(first));
  const lists = listsOf(sampled);
  if (!isSound(lists) || lists.slice(vertices).some((list) => list.length > 0)) return false;
  const entries = lists.reduce((total, list) => total + list.length, 0);
  const isUneven = new Set(lists.map((list) => list.length).filter(Boolean)).size > 1;
  const isAll = head.isWhole && sampled.at(-1)?.end === head.bytes.length;
  if (isAll) return entries > 0 && (entries === 2 * edges ? lists.length >= vertices || isUneven : isNamed && isUneven);
  const hasMutualPair = lists.some((list) => list.some((v) => v <= lists.length));
  return hasMutualPair || (isNamed && isUneven);
}
