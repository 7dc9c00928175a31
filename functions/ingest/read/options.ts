import * as z from 'zod';

export const FORMATS = [
  'edges',
  'adjacency',
  'matrix-market',
  'konect',
  'dimacs',
  'metis',
  'pajek',
  'parquet',
] as const;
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
export const delimiterOf = (text: string): string =>
  Object.hasOwn(DELIMITERS, text.toLowerCase()) ? DELIMITERS[text.toLowerCase()] : text;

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

const onOrOff = z.union([z.boolean(), z.stringbool()], { error: 'expected true or false' }).optional();
const column = z.union([z.string().min(1), z.int().min(1)], { error: 'expected a column name or number' });

/** Parsing its own output changes nothing, so options can be checked on upload and again in the run. */
export const readOptions = z.object({
  format: z
    .enum(FORMATS)
    .optional()
    .meta({ description: `the file's format: ${FORMATS.join(', ')} (default: known by content)`, value: 'FORMAT' }),
  delimiter: z
    .string()
    .refine(
      (text) => /^[\t !#-/:-@[-`{-~]$/.test(delimiterOf(text)),
      'expected tab, comma, semicolon, pipe, space or one punctuation mark',
    )
    .optional()
    .meta({ description: 'what separates fields: tab, comma, semicolon, pipe, space or a character', value: 'NAME' }),
  columns: z
    .preprocess(
      (value) => (typeof value === 'string' ? value.split(',').map((name) => name.trim()) : value),
      z.array(column).length(2, 'expected two columns, as in from,to or 2,3'),
    )
    .optional()
    .meta({ description: 'the source and target columns, by name or by number from 1', value: 'SOURCE,TARGET' }),
  header: onOrOff.meta({ description: 'whether the first row names the columns (default: detected)', value: 'yes|no' }),
  encoding: z
    .string()
    .refine((label) => encodingOf(label) !== undefined, 'expected an encoding such as utf-8, utf-16 or windows-1252')
    .optional()
    .meta({ description: 'the text encoding, such as utf-8, utf-16 or windows-1252', value: 'NAME' }),
  comments: z
    .string()
    .regex(/^(none|[!#-/:-@[-`{-~]+)$/, 'expected punctuation marks, or none')
    .optional()
    .meta({ description: 'the characters that start a comment line, or none (default: # and %)', value: 'MARKS' }),
  decimal: z
    .enum(['point', 'comma'])
    .optional()
    .meta({ description: 'the decimal mark in weights (default: detected)', value: 'point|comma' }),
  'skip-bad-rows': onOrOff.meta({ description: 'count rows that cannot be read and go on, instead of stopping' }),
  weight: column.optional().meta({ description: 'the column of weights, by name or number, or none', value: 'COLUMN' }),
  directed: onOrOff.meta({ description: 'read each row as an arc from source to target' }),
  undirected: onOrOff.meta({ description: 'ignore direction, whatever the file declares' }),
});

export type ReadOptions = z.output<typeof readOptions>;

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
