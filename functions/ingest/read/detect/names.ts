/** What the names of columns mean. */

import { InputError } from '../../../engine/errors.ts';
import { countOf } from '../../../program/numbers.ts';
import { quoted } from '../rows/sink.ts';

export interface Endpoints {
  readonly source: number;
  readonly target: number;
  /** The names are so plainly a header's that no other evidence is needed. */
  readonly isCertain: boolean;
}

type Pair = readonly [source: RegExp, target: RegExp];

const BULK_LOADERS: readonly Pair[] = [
  [/^~from$/i, /^~to$/i],
  [/:start_id(\(.*\))?$/i, /:end_id(\(.*\))?$/i],
  [/^_from$/, /^_to$/],
];

/** Two names make a pair if they differ only in these words. Within each list, the first pairs are the surest. */
const CERTAIN_PAIRS: readonly Pair[] = [
  [/^source$/, /^target$/],
  [/^src$/, /^(dst|dest|tgt|trg)$/],
  [/^from$/, /^to$/],
  [/^(source|src|from|origin)$/, /^(target|tgt|trg|dst|dest|destination|to|sink)$/],
];
const LIKELY_PAIRS: readonly Pair[] = [
  [
    /^(sender|caller|citing|follower|parent|subject)$/,
    /^(receiver|recipient|callee|cited|follow(ee|ed)|child|object)$/,
  ],
  [/^u$/, /^v$/],
];
/** These also name times, scores and coordinates, so they count only near the left or beside a word such as `node`. */
const WEAK_PAIRS: readonly Pair[] = [
  [/^0$/, /^1$/],
  [/^(1|a|i|one|first|left)$/, /^(2|b|j|two|second|right)$/],
  [/^(start|head|out|x)$/, /^(end|tail|in|y)$/],
];
const PAIRS = [...CERTAIN_PAIRS, ...LIKELY_PAIRS, ...WEAK_PAIRS];
const MOST_WORDS = 5;
const PLAIN_WORD = /^(id|ids|node|vertex|name|key|index|idx|edge)$/;
const NOT_AN_ID = /^(date|time|timestamp|at|year|ts|valid|lat|lon|lng|port|type|degree|weight|score|count|pos)$/;
const WEIGHT_NAMES = ['weight', 'weights', 'edge weight', 'wt', 'w', 'cost', 'distance', 'dist', 'length'];
const COLUMN_WORD =
  /^(id|label|node|vertex|name|user|person|friend|author|coauthor|actor|character|gene|protein|paper|page|item|account|customer|product|employee|manager|member|group|city|airport|neighbou?r|follower|following|follows|source|target|from|to|ego|alter|col|column|field|entity|word|movie|partner)s?$/;

/** The words of a name, in lower case, without a bulk loader's type: `FromNodeId:int` has from, node and id. */
export function wordsOf(name: string): string[] {
  const bare = name.slice(0, 200).replace(/(?<=.):[a-z]+(\[\]|\(.*\))?$/i, '');
  const spaced = bare.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ').toLowerCase();
  return (spaced.match(/\p{L}+|\d+/gu) ?? []).flatMap(
    (word) =>
      /^(source|target|src|dst|from|to|start|end)(node|vertex)?(id)?$/.exec(word)?.slice(1).filter(Boolean) ?? word,
  );
}

const plainName = (name: string): string => wordsOf(name).join(' ');

/** Graph databases hold only arcs, so the header of one's bulk loader says that the rows are directed. */
export const namesArcs = (names: readonly string[] = []): boolean =>
  BULK_LOADERS.some((pair) => pair.every((pattern) => names.some((name) => pattern.test(name))));

export function findEndpoints(names: readonly string[]): Endpoints | undefined {
  for (const pair of BULK_LOADERS) {
    const [source, target] = pair.map((pattern) => names.findIndex((name) => pattern.test(name)));
    if (source >= 0 && target >= 0 && source !== target) return { source, target, isCertain: true };
  }
  const words = names.slice(0, 200).map(wordsOf);
  const found = PAIRS.flatMap((pair, rank) => {
    const targets = withWord(words, pair[1]);
    return withWord(words, pair[0]).flatMap(({ column, rest }) => {
      const target = targets.find((other) => other.column !== column && other.rest.join() === rest.join());
      const isPlain = rest.every((word) => PLAIN_WORD.test(word));
      if (!target || rest.some((word) => NOT_AN_ID.test(word))) return [];
      if (WEAK_PAIRS.includes(pair) && column > 1 && !rest.some((word) => COLUMN_WORD.test(word))) return [];
      const isCertain = isPlain && CERTAIN_PAIRS.includes(pair);
      const order = isCertain ? rank : PAIRS.length + 2 * rank + Number(!isPlain);
      return [{ source: column, target: target.column, isCertain, order }];
    });
  });
  return found.sort((a, b) => a.order - b.order)[0];
}

function withWord(names: readonly string[][], pattern: RegExp): { column: number; rest: string[] }[] {
  return names.flatMap((words, column) =>
    words.length > MOST_WORDS
      ? []
      : words.flatMap((word, at) => (pattern.test(word) ? { column, rest: words.toSpliced(at, 1) } : [])),
  );
}

/** True for a name such as `user_id` or `Friend`. */
export function soundsLikeColumn(name: string): boolean {
  const words = wordsOf(name);
  return words.length > 0 && (words.every((word) => COLUMN_WORD.test(word)) || words.at(-1) === 'id');
}

/** What R, Spark and spreadsheets call columns that nobody has named: `V1,V2,V3` or `_c0,_c1`. */
export function areDefaultNames(cells: readonly string[]): boolean {
  const found = cells.map((name) =>
    /^(v|x|x\.|var|\.\.\.|_c|col(?:umn)?[ _]?|unnamed: )(\d+)$/.exec(name.trim().toLowerCase()),
  );
  const stem = found.findLast(Boolean)?.[1];
  const numbers = found.flatMap((match) => (match && match[1] === stem ? Number(match[2]) : [])).sort((a, b) => a - b);
  return numbers.length > 1 && numbers[0] <= 1 && numbers.every((number, i) => number === numbers[0] + i);
}

/** True for the name of a column that numbers the rows. */
export const namesRowNumber = (name: string): boolean =>
  /^(|id|index|idx|row|no|nr|edge|edge id|row id|unnamed 0)$/.test(plainName(name));

export function findWeightName(names: readonly string[]): number {
  const plain = names.map((name) => plainName(name.replace(/\s*[([][^([]*$/, '')));
  return WEIGHT_NAMES.map((name) => plain.indexOf(name)).find((column) => column >= 0) ?? -1;
}

export const findTypeName = (names: readonly string[]): number => names.findIndex((name) => /^type$/i.test(name));

/** Neo4j's id space: `Person` for `:START_ID(Person)`. */
export const idSpaceOf = (name: string): string | undefined => /:(?:start|end)_id\((.*)\)$/i.exec(name)?.[1];

export const isColumnNumber = (column: string | number): boolean => /^[1-9]\d{0,5}$/.test(String(column));

/** The column that an option names, or -1. A number counts from 1. */
export function findColumn(column: string | number, names: readonly string[] = []): number {
  if (isColumnNumber(column)) return Number(column) - 1;
  const exact = names.indexOf(String(column));
  const wanted = plainName(String(column));
  return exact >= 0 || wanted === '' ? exact : names.findIndex((name) => plainName(name) === wanted);
}

export const listNames = (names: readonly string[]): string =>
  names.filter(Boolean).slice(0, 30).map(quoted).join(', ');

/** As `findColumn`, but refuses a column that the file does not have. */
export function requireColumn(
  file: string,
  option: string,
  column: string | number,
  names: readonly string[] | undefined,
  width: number,
): number {
  const found = findColumn(column, names);
  if (found >= 0 && found < width) return found;
  const has = names
    ? `Its columns are ${listNames(names)}`
    : `It has ${countOf(width, 'column')} and no header, so give a number`;
  throw new InputError(`${file} has no column ${quoted(String(column))} for ${option}. ${has}.`);
}
