import * as z from 'zod';
import { option, tableOption, toggle } from '../../program/options.ts';
import { parseCondition } from './condition.ts';

/** Formats that are parsed from beginning to end by one worker, which writes them out as a table. */
export const DOCUMENTS = ['graphml', 'gexf', 'gml', 'json'] as const;
export type DocumentFormat = (typeof DOCUMENTS)[number];

const FORMATS = [
  ...(['edges', 'adjacency', 'matrix-market', 'konect', 'dimacs', 'metis', 'pajek', 'parquet'] as const),
  ...(['sif', 'n-triples', 'json-lines'] as const),
  ...DOCUMENTS,
];
export type Format = (typeof FORMATS)[number];

const DELIMITERS: Readonly<Record<string, string>> = {
  tab: '\t',
  '\\t': '\t',
  comma: ',',
  semicolon: ';',
  pipe: '|',
  space: ' ',
  spaces: ' ',
  whitespace: ' ',
};

/** The character that a value of `--delimiter` stands for. A space stands for any run of spaces and tabs. */
const delimiterOf = (text: string): string =>
  Object.hasOwn(DELIMITERS, text.toLowerCase()) ? DELIMITERS[text.toLowerCase()] : text.trim() || text;

export const delimiterName = (delimiter: string): string =>
  Object.keys(DELIMITERS).find((name) => DELIMITERS[name] === delimiter) ?? delimiter;

/** The standard name of an encoding, or undefined if there is no such encoding. */
export function encodingOf(label: string): string | undefined {
  if (/^utf-?32(le|be)?$/i.test(label)) return /be$/i.test(label) ? 'utf-32be' : 'utf-32le';
  try {
    return new TextDecoder(label.replace(/^utf(16.*)/i, 'utf-$1').replace(/^latin-1$/i, 'latin1')).encoding;
  } catch {
    return undefined;
  }
}

const MARK = '[!#-/:-@[-`{-~]';
const DELIMITER = /^( |(?![\r\n\0])\p{Cc}|(?!.*")[\p{P}\p{S}]{1,8})$/u;
const ANSWERS = new Map(Object.entries({ yes: true, true: true, no: false, false: false }));

const matching = (given: unknown, pattern: RegExp): string | undefined =>
  typeof given === 'string' && pattern.test(given) ? given : undefined;

/** A name, or a number from 1. */
const asColumn = (given: unknown): string | undefined =>
  matching(Number.isInteger(given) ? String(given) : given, /\S/)?.trim();

export const readOptions = z.object({
  format: option(
    { description: `the file's format: ${FORMATS.join(', ')} (default: known by content)`, value: 'FORMAT' },
    `one of ${FORMATS.join(', ')}`,
    (given) => FORMATS.find((format) => format === given),
  ),
  delimiter: option(
    {
      description: 'what separates fields: tab, comma, semicolon, pipe, space or punctuation such as ::',
      value: 'NAME',
    },
    'tab, comma, semicolon, pipe, space, or up to 8 punctuation marks',
    (given) => matching(delimiterOf(String(given)), DELIMITER),
  ),
  columns: option(
    { description: 'the source and target columns, by name or by number from 1', value: 'SOURCE,TARGET' },
    'two columns, as in from,to or 2,3',
    (given) => {
      const columns = (Array.isArray(given) ? given : String(given).split(',')).map(asColumn);
      return columns.length === 2 && columns.every((column) => column !== undefined) ? columns : undefined;
    },
  ),
  header: option(
    { description: 'whether the first row names the columns (default: detected)', value: 'yes|no' },
    'yes or no',
    (given) => ANSWERS.get(String(given).toLowerCase()),
  ),
  encoding: option(
    { description: 'the text encoding, such as utf-8, utf-16 or windows-1252 (default: detected)', value: 'NAME' },
    'an encoding such as utf-8, utf-16 or windows-1252',
    (given) => (encodingOf(String(given)) ? String(given) : undefined),
  ),
  comments: option(
    { description: 'the characters that start a comment line, or none (default: #, % and //)', value: 'MARKS' },
    'punctuation marks, or none',
    (given) => matching(given, new RegExp(`^(none|${MARK}+)$`)),
  ),
  decimal: option(
    { description: 'the decimal mark in weights (default: detected)', value: 'point|comma' },
    'point or comma',
    (given) => (given === 'point' || given === 'comma' ? given : undefined),
  ),
  'skip-bad-rows': toggle('count rows that cannot be read and go on, instead of stopping'),
  weight: option(
    { description: 'the column of weights, by name or by number from 1, or none', value: 'COLUMN' },
    "a column's name or number, or none",
    asColumn,
  ),
  where: option(
    { description: 'keep only the rows for which an SQL condition holds, such as "amount > 100"', value: 'CONDITION' },
    'a condition, such as "amount > 100"',
    (given) => (typeof given === 'string' && parseCondition(given) ? given : undefined),
  ),
  bipartite: toggle('sources and targets are different things: name them left:ID and right:ID'),
  'vertex-file': tableOption('a file whose first column lists vertices, which may have no edge'),
  directed: toggle('read each row as an arc from source to target'),
  undirected: toggle('ignore direction, whatever the file declares'),
});

export type ReadOptions = Partial<z.output<typeof readOptions>>;

export interface InputLocation {
  /** For `Reader.openInput`. In an embedded run, a folder. */
  readonly bucket: string;
  /** An object, or a prefix that ends in a slash. */
  readonly key: string;
  readonly version?: string;
  /** Further objects or prefixes. */
  readonly more?: readonly string[];
  /** What messages call the input. */
  readonly label?: string;
}

/** What the analyses of a run can use. */
export interface Wants {
  readonly weights: 'never' | 'if-asked' | 'by-default';
  readonly nonNegative: boolean;
  readonly direction: boolean;
}

/** All that decides how a file is read. */
export interface Request {
  readonly options: ReadOptions;
  readonly wants: Wants;
}
