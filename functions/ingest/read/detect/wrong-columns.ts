/** Signs that the two columns taken for an edge are something else, and which two are likelier. */
import { isNumber, parseNumber } from '../rows/numbers.ts';
import { quoted } from '../rows/sink.ts';
import { share } from './sample.ts';
import { type Columns, isTimestamp } from './weights.ts';

const SEARCHED_COLUMNS = 16;
/** Fewer rows than this repeat themselves, or have few values, by chance. */
const LEAST_ROWS = 20;
const HANDFUL = 6;
/** The two ends of edges have at least this share of their values in common, even in the first rows. */
const LEAST_OVERLAP = 0.3;

const FRACTION = /^-?\d+[.,]\d+$/;

class Column {
  readonly distinct: ReadonlySet<string>;

  constructor(
    readonly at: number,
    readonly values: readonly string[],
  ) {
    this.distinct = new Set(values.filter(Boolean));
  }

  mostly(pattern: RegExp): boolean {
    return share(this.values, (text) => pattern.test(text)) > 0.5;
  }

  get countsUp(): boolean {
    const { values } = this;
    return values.length >= 5 && values.every((text, i) => text !== '' && Number(text) === Number(values[0]) + i);
  }

  get isTimes(): boolean {
    return this.values.slice(0, 500).every((text) => isTimestamp(parseNumber(text, 'point')));
  }

  get isDates(): boolean {
    return this.mostly(/^(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4})\b/);
  }

  get isFractions(): boolean {
    return this.mostly(FRACTION);
  }

  /** A sorted file's first rows have few sources too, but each in one run. */
  get isScattered(): boolean {
    return this.values.filter((text, i) => text !== this.values[i - 1]).length > 2 * this.distinct.size;
  }

  get couldBeIds(): boolean {
    const isFull = share(this.values, (text) => text !== '') > 0.9;
    const isWhole = share(this.values, (text) => FRACTION.test(text)) < 0.1;
    return isFull && isWhole && !this.countsUp && !this.isDates && !this.isTimes;
  }
}

function overlapOf(a: Column, b: Column): number {
  const [fewer, more] = a.distinct.size < b.distinct.size ? [a, b] : [b, a];
  return share([...fewer.distinct], (value) => more.distinct.has(value));
}

const pairsOf = (a: Column, b: Column): number =>
  new Set(a.values.map((text, row) => `${text}\n${b.values[row]}`)).size;

interface Pair {
  readonly ends: readonly [Column, Column];
  readonly overlap: number;
  /** How many different edges the rows would be. */
  readonly edges: number;
}

/** Of the pairs that could be ids of one kind, the one that gives most edges among the same vertices. */
function likeliest(columns: readonly Column[], taken: readonly Column[]): Pair | undefined {
  const fit = columns.filter((column) => column.couldBeIds);
  const isNumeric = (column: Column): boolean => share(column.values.slice(0, 100), isNumber) > 0.5;
  const pairs = fit.flatMap((a, i) =>
    fit
      .slice(i + 1)
      .filter((b) => isNumeric(a) === isNumeric(b) && !(taken.includes(a) && taken.includes(b)))
      .map((b): Pair => ({ ends: [a, b], overlap: overlapOf(a, b), edges: pairsOf(a, b) })),
  );
  const balanceOf = ({ ends }: Pair): number => {
    const sizes = ends.map((column) => column.distinct.size);
    return Math.min(...sizes) / Math.max(...sizes);
  };
  const score = (pair: Pair): number => pair.edges * (0.1 + pair.overlap) * (0.5 + balanceOf(pair));
  // Codes and numbers for the same things score nearly alike, and then the first are taken.
  return pairs.reduce<Pair | undefined>(
    (best, pair) => (!best || score(pair) > 1.1 * score(best) ? pair : best),
    undefined,
  );
}

/** What is wrong with the ends that were taken, given the best other pair. */
function signOf(source: Column, target: Column, other?: Pair): [Column, string] | undefined {
  const rows = source.values.length;
  if (target.isFractions && !source.values.some((id) => /\d[.,]\d/.test(id))) return [target, 'looks like weights'];
  if (!other) return undefined;
  if (source.isTimes && !target.isTimes) return [source, 'looks like timestamps'];
  const [first, second] = other.ends.map((column) => column.distinct.size);
  const isLinked = other.overlap >= LEAST_OVERLAP;
  // A list of each vertex's parent counts up too, but what follows the parent is seldom as varied.
  const isVaried = rows >= LEAST_ROWS && 2 * second >= first && second > 2 * HANDFUL;
  if (
    source.countsUp &&
    !target.countsUp &&
    (isVaried || other.overlap > Math.max(LEAST_OVERLAP, overlapOf(source, target)))
  ) {
    return [source, 'looks like row numbers'];
  }
  const isApart = overlapOf(source, target) === 0;
  const isWords = !other.ends[1].values.some(isNumber);
  if (isApart && isWords && other.ends[0] === source && other.overlap > 0)
    return [target, 'looks like kinds of relation'];
  if (rows < LEAST_ROWS || !isLinked) return undefined;
  const edges = pairsOf(source, target);
  const isRenaming = edges <= 1.1 * Math.min(source.distinct.size, target.distinct.size);
  if (isRenaming && 3 * edges <= other.edges && Math.min(first, second) > HANDFUL) {
    return [target, `only repeats what column ${source.at + 1} says, so nearly all rows are repeats`];
  }
  const isFew = ({ distinct, isScattered }: Column): boolean =>
    distinct.size <= HANDFUL && 3 * distinct.size < Math.min(first, second) && (isScattered || (isApart && isWords));
  const few = [source, target].find(isFew);
  return (
    few && [
      few,
      `has only ${few.distinct.size === 1 ? 'one value' : `${few.distinct.size} values`}, where others have many`,
    ]
  );
}

/** For columns that were chosen for the user. With `isNamed`, their names say that they are the ends of an edge. */
export function doubtColumns(
  { file, names, width, source, target, body }: Columns,
  isNamed: boolean,
): string | undefined {
  const columnAt = (at: number): Column =>
    new Column(
      at,
      body.map((cells) => cells[at] ?? ''),
    );
  const ends = [source, target].map(columnAt);
  if (body.length === 0 || (isNamed && !ends[0].isDates)) return undefined;
  const all = Array.from(
    { length: Math.min(width, SEARCHED_COLUMNS) },
    (_, at) => ends.find((end) => end.at === at) ?? columnAt(at),
  );
  const other = width > 2 ? likeliest(all, ends) : undefined;
  const [column, sign] = ends[0].isDates ? [ends[0], 'looks like dates'] : (signOf(ends[0], ends[1], other) ?? []);
  if (!column) return undefined;
  const called = ({ at }: Column): string => (names?.[at] ? quoted(names[at]) : String(at + 1));
  const remedy = other
    ? `The ids may be in columns ${other.ends.map(called).join(' and ')}: if so, use --columns ${other.ends.map(({ at }) => at + 1)}`
    : 'To choose the columns, use --columns';
  return `Column ${column.at + 1} of ${file} was read as vertex ids, but ${sign}. ${remedy}.`;
}
