/** What detection decides and the row readers obey. It travels as JSON. */
import type { DocumentFormat, Format } from './options.ts';

export interface Dialect {
  /** A space stands for any run of spaces and tabs. */
  readonly delimiter: string;
  /** The characters that start a comment line. */
  readonly comments: string;
  /** Quotes are characters like any other. */
  readonly isUnquoted?: boolean;
}

export interface WeightColumn {
  readonly column: number;
  readonly name: string;
  /** The field is a dictionary, as in `{'weight': 3}`, and `name` is the key. */
  readonly inAttributes?: boolean;
  /** A row without a weight weighs 1. */
  readonly optional?: boolean;
  /** Absent when the first rows do not tell. */
  readonly decimal?: 'point' | 'comma';
}

export interface Declared {
  readonly direction?: 'directed' | 'undirected';
  readonly vertices?: number;
  readonly edges?: number;
}

/** What a file has that the defaults leave unused. */
export interface Unused {
  /** It says that it is directed, in a way that does not make it so without `--directed`. */
  readonly direction?: boolean;
  /** What `--weight` would call the weights that it names. */
  readonly weights?: string;
}

/** Columns count from 0. */
export interface Layout extends Dialect {
  readonly format: Format | 'snap';
  readonly source: number;
  readonly target: number;
  readonly weight?: WeightColumn;
  /** Gephi's column that says whether each row is directed. */
  readonly typeColumn?: number;
  /** Column names, from a header row or from a comment. */
  readonly names?: readonly string[];
  readonly hasHeader?: boolean;
  /** A longer row is bad: it has a delimiter inside an id, most likely. */
  readonly mostFields?: number;
  /** Most ids in the first rows are integers, so one that is not deserves a warning. */
  readonly hasIntegerIds?: boolean;
  /** The first row could be a count of vertices and this count of edges. */
  readonly possibleCount?: number;
  /** DIMACS: the letter that starts the line of an edge. */
  readonly tag?: string;
  /** Ids are the numbers from 1. Those up to `declared.vertices` exist even with no edge. */
  readonly numbered?: boolean;
  /** Sources and targets are different things, even where their ids are equal, so each side's ids get a prefix. */
  readonly sides?: readonly [Side, Side];
  /** Each row stands for both of its directions. */
  readonly symmetric?: boolean;
  /** METIS: the numbers on each line before its neighbours, and after each neighbour. */
  readonly metis?: { readonly leading: number; readonly perNeighbour: number };
  readonly where?: Where;
  /** In a table that was made from a document: the column that has each row's line there. */
  readonly lineColumn?: number;
  /** There were other columns to choose, and nothing said which are the ids. */
  readonly isGuessed?: boolean;
  readonly declared: Declared;
  readonly unused?: Unused;
}

export interface Where {
  readonly text: string;
  /** The column that each of its names stands for. */
  readonly columns: Readonly<Record<string, number>>;
  readonly decimal?: 'point' | 'comma';
  /** Between semicolons, the point in `1.250` may well mark thousands. */
  readonly doubtsPoints?: boolean;
}

/** Formats in which a line can hold many edges, or none. */
export const isListed = ({ format }: Layout): boolean =>
  ['adjacency', 'metis', 'pajek', 'sif', 'n-triples'].includes(format);

/** The type of a row that is a vertex, in a table that was made from a document. */
export const VERTEX = 'v';

export function columnsInUse({ source, target, weight, typeColumn, where }: Layout): number[] {
  const columns = [source, target, weight?.column, typeColumn, ...Object.values(where?.columns ?? {})];
  return [...new Set(columns.filter((column) => column !== undefined))];
}

export interface Side {
  readonly prefix: string;
  readonly vertices?: number;
}

export interface Detection {
  readonly layout: Layout;
  /** The offset of the first row, after any title and header. */
  readonly start: number;
  /** The lines before it. */
  readonly line: number;
  readonly warnings: readonly string[];
}

/** How a document is turned into a table. */
export interface Document {
  readonly format: DocumentFormat;
  /** `--columns`, for JSON. */
  readonly columns?: readonly (string | undefined)[];
}

/** The beginning of a file, as UTF-8. */
export interface Head {
  readonly name: string;
  /** Whole lines only, the last one ended too. */
  readonly bytes: Buffer;
  readonly isWhole: boolean;
  /** Only of a text that is no delimited table. */
  readonly syntax?: DocumentFormat | 'json-lines';
}
