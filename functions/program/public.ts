/**
 * `graphstep/program`: all that a user's own analysis sees. It is promised for ever, so it spells out its own types and
 * imports nothing. What it makes is plain data, which functions/own/ checks and puts on the layer.
 */

export type NumberArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface Field<T extends NumberArray = NumberArray> {
  readonly type: new (length: number) => T;
  readonly initial: number;
  readonly width: number;
}

/** A value for each vertex or, with `width`, a row of them: vertex v's then begin at `v * width`. */
export function field<T extends NumberArray>(type: Field<T>['type'], initial = 0, width = 1): Field<T> {
  return { type, initial, width };
}

type Fields = Readonly<Record<string, Field>>;
type Folds = Readonly<Record<string, 'sum' | 'max' | 'min'>>;
type Totals<T> = Readonly<Record<keyof T, number>>;
type None = Record<never, never>;

/** Which neighbours a list holds. In an undirected graph all three are the same. */
export type Way = 'all' | 'out' | 'in';

/** Owned vertex v's neighbours are `neighbours[offsets[v]]` up to, but not including, `neighbours[offsets[v + 1]]`. */
export interface Arcs {
  readonly offsets: ArrayLike<number>;
  readonly neighbours: ArrayLike<number>;
  /** One for each arc. Absent unless the rounds ask for weights and the run has `--weight`. */
  readonly weights?: ArrayLike<number>;
}

/** A shard numbers its vertices from 0: first those that it owns, then their neighbours in other shards, its ghosts. */
export type Shard<W extends Way> = Readonly<Record<W, Arcs>> & {
  readonly owned: number;
  /** Owned vertices and ghosts. */
  readonly size: number;
  /** Each one's number in the whole graph, which is the same on any shards. They come in no promised order. */
  readonly vertices: ArrayLike<number>;
};

export interface GraphFacts {
  readonly vertices: number;
  /** Of the simple undirected graph, as `maxDegree` is. */
  readonly edges: number;
  readonly maxDegree: number;
  readonly directed: boolean;
  readonly weighted: boolean;
}

export interface Round<Args, W extends Way, F extends Fields, T extends Folds> {
  readonly args: Args;
  /** From 0. */
  readonly number: number;
  readonly graph: GraphFacts;
  readonly shard: Shard<W>;
  /** Each field's values, by the shard's numbers. Change only those of owned vertices. */
  readonly values: { readonly [Name in keyof F]: F[Name] extends Field<infer Values> ? Values : never };
  /** The ghosts whose values changed in the round before. Empty with `ghosts: 'all'`. */
  readonly heard: ArrayLike<number> & Iterable<number>;
  /** What the shards added in the round before. */
  readonly totals: Totals<T>;
  add(total: keyof T & string, value: number): void;
  /** Takes the work done since the last call, in arcs or the like. True when it is time to `pause` and return. */
  isDue(work: number): boolean;
  /** The round is called again, with its fields as they are and this `place`. */
  pause(place: number): void;
  /** Undefined unless the round was paused. */
  readonly place: number | undefined;
}

export interface Rounds<
  Args = unknown,
  W extends Way = Way,
  Shared extends Fields = Fields,
  Own extends Fields = Fields,
  Scratch extends Fields = Fields,
  T extends Folds = Folds,
> {
  /** Unique in the analysis. */
  readonly name: string;
  readonly arcs: readonly W[];
  /** How the rows between two vertices make one weight. */
  readonly weights?: 'least' | 'total';
  fields(args: Args): {
    /** Held for ghosts too, as their owners left them in the round before. */
    readonly shared?: Shared;
    /** Held for owned vertices, from round to round. */
    readonly own?: Own;
    /** Held for owned vertices, within one round. */
    readonly scratch?: Scratch;
  };
  /** `all` sends every shared value in every round, which is cheaper when most change. It needs `until`. */
  readonly ghosts?: 'latest' | 'all';
  readonly totals?: T;
  /** A round leaves nothing for its own shard to do, so only news of its ghosts wakes it. */
  readonly settles?: boolean;
  /** Sets values before round 0, those of ghosts too. Every shard must give a vertex the same, as they are not sent. */
  start?(round: Round<Args, W, Shared & Own & Scratch, T>): void;
  round(round: Round<Args, W, Shared & Own & Scratch, T>): void;
  /** With this, every shard runs in every round until it holds. Without, rounds end when no shared value changes. */
  until?(totals: Totals<T>, rounds: number, args: Args): boolean;
}

/** Call it at the top level of the file, which is how workers come to know the rounds. */
export function defineRounds<
  Args,
  const W extends Way,
  Shared extends Fields = None,
  Own extends Fields = None,
  Scratch extends Fields = None,
  const T extends Folds = None,
>(rounds: Rounds<Args, W, Shared, Own, Scratch, T>): Rounds<Args, W, Shared, Own, Scratch, T> {
  return rounds;
}

interface NumberSettings {
  readonly default?: number;
  readonly min?: number;
  readonly max?: number;
}

/** A flag of the command, and a folder of an upload's key. One that has no default must be given. */
export interface Option<T = unknown> extends Omit<NumberSettings, 'default'> {
  readonly kind: 'integer' | 'number' | 'text' | 'ids' | 'toggle';
  readonly description: string;
  readonly default?: T;
}

export const option = {
  integer: (description: string, settings?: NumberSettings): Option<number> => ({
    ...settings,
    kind: 'integer',
    description,
  }),
  number: (description: string, settings?: NumberSettings): Option<number> => ({
    ...settings,
    kind: 'number',
    description,
  }),
  text: (description: string, settings?: { readonly default?: string }): Option<string> => ({
    ...settings,
    kind: 'text',
    description,
  }),
  /** Vertex ids. The flag is repeated for each. */
  ids: (description: string, settings?: { readonly default?: string[] }): Option<string[]> => ({
    ...settings,
    kind: 'ids',
    description,
  }),
  toggle: (description: string): Option<boolean> => ({ kind: 'toggle', description, default: false }),
};

/** A value for every vertex, which stays with the shards. It is only for `writeTable`. */
export interface Column {
  readonly type: 'integer' | 'real' | 'text';
}

export interface Converged<Name, T> {
  readonly rounds: number;
  /** Of the last round. */
  readonly totals: Totals<T>;
  /** A shared or own field. `index` picks one value of a row. */
  numbers(field: Name, index?: number): Column;
  /** An `Int32Array` field of graph-wide vertex numbers, to be written as ids. -1 gives an empty cell. */
  ids(field: Name, index?: number): Column;
}

export interface Written {
  readonly rows: number;
  /** The ten vertices with the greatest values in the first column. */
  readonly top: readonly { readonly vertex: string; readonly value: number }[];
}

export interface Context<Options> {
  readonly options: Options;
  readonly graph: GraphFacts;
  /** The graph-wide number of each id. An unknown id ends the run. */
  locate(ids: readonly string[]): Promise<number[]>;
  /** Runs rounds to their end, or fails after `mostRounds` (default: 10,000). `args` must survive JSON. */
  converge<Args, W extends Way, Shared extends Fields, Own extends Fields, Scratch extends Fields, T extends Folds>(
    rounds: Rounds<Args, W, Shared, Own, Scratch, T>,
    args: NoInfer<Args>,
    settings?: { readonly mostRounds?: number },
  ): Promise<Converged<(keyof Shared | keyof Own) & string, T>>;
  /** Writes the analysis's table, once: `vertex`, then these. `atLeast` keeps the rows whose first column reaches it. */
  writeTable(columns: Readonly<Record<string, Column>>, settings?: { readonly atLeast?: number }): Promise<Written>;
  warn(message: string): void;
}

/** For the summary and the report. */
export type Figures = Readonly<Record<string, number | string | boolean | undefined>>;

type Options = Readonly<Record<string, Option>>;

export interface Analysis<O extends Options = Options> {
  /** Lower-case words with dashes between. It also names the table. */
  readonly name: string;
  /** One line of help. */
  readonly description: string;
  /** By flag name, without the dashes. */
  readonly options?: O;
  /** It is replayed after a checkpoint, so it must depend only on its context: no clock, file or `Math.random`. */
  run(
    context: Context<{ readonly [Name in keyof O]: O[Name] extends Option<infer T> ? T : never }>,
  ): Promise<Figures> | Promise<void>;
}

/** Make it the file's default export. */
export function defineAnalysis<O extends Options = None>(analysis: Analysis<O>): Analysis<O> {
  return analysis;
}
