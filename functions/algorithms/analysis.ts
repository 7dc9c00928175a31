import type * as z from 'zod';
import type { Run } from '../engine/contract.ts';
import type { VertexValues } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import type { Cost } from '../program/cost.ts';
import type { View } from '../program/view.ts';
import type { Table } from '../tables/table.ts';

/** What ingest must keep, beyond the simple undirected graph. */
export interface GraphNeeds {
  readonly direction?: boolean;
  /** How to fold the weights of repeated rows. See `ArcColumn`. */
  readonly weights?: 'least' | 'total';
  /** Without weights, it has no use for the number of rows that `total` then is. */
  readonly ignoresRepeats?: boolean;
  /** Use a weight column that the file has, without `--weight`. */
  readonly weightsByDefault?: boolean;
  readonly nonNegativeWeights?: boolean;
  /** It only adds a column, so nobody is warned of going without. */
  readonly extra?: 'direction' | 'weights';
  /** Store the graph with the results. */
  readonly keepGraph?: boolean;
}

/** An analysis's entry in the summary. The engine adds supersteps, seconds and the trace. */
export interface Findings {
  readonly shards: number;
  /** Only when it is not the method that the analysis was given. */
  readonly method?: string;
  /** Vertices that are not 0 here induce a graph that later steps of a workflow can use. It is left out of the summary. */
  readonly selection?: VertexValues;
  /** What an updatable analysis has left among the results for updates, and its objects. It is left out of the summary. */
  readonly retained?: { readonly state: unknown; readonly keys: readonly string[]; readonly placed?: Graph };
}

/** For each table option that was given, by its name, the table that it names. */
export type SideTables = Readonly<Record<string, Table | undefined>>;

export type IdleOptions = Readonly<Record<string, string | false>>;

/** The graph that an analysis gives to later steps of a workflow. */
export interface GivenGraph {
  /**
   * - `selection`: that of its findings.
   * - `listed vertices`, `listed edges`: those of its main table.
   * - `summed weights`: the whole graph, with the weights of repeated rows added up.
   */
  readonly of: 'selection' | 'listed vertices' | 'listed edges' | 'summed weights';
  /** It gives none without this option. */
  readonly onlyWith?: string;
}

export interface Analysis<Options = never, Found extends Findings = Findings> {
  readonly name: string;
  /** One line of help. */
  readonly description: string;
  /** What other tools call it, for "Did you mean". */
  readonly otherNames?: readonly string[];
  /** The first is the default. */
  readonly methods: readonly string[];
  /** For a method that it gained after a release: the analysis whose method that name still means, unless given twice. */
  readonly cedes?: Readonly<Record<string, string>>;
  /** Keys are flag names. A refinement's message is shown as it is. */
  readonly options: z.ZodObject & z.ZodType<Options>;
  /** Throws `InputError` if the options do not go with the method that the user chose. Called before anything runs. */
  check?(options: Options, method: string | undefined): void;
  /** The options that change nothing beside these options and this method, each with the end of "--name does nothing ...". */
  idle?(options: Options, method: string | undefined): IdleOptions;
  needs?(options: Options, method?: string): GraphNeeds;
  /** The tables that it writes, each named after it: `name` or `name-something`. By default, only `name`. */
  tables?(options: Options): readonly (string | false)[];
  readonly gives?: GivenGraph;
  /** `graphstep update` keeps its results current. */
  readonly isUpdatable?: boolean;
  /** What the report shows. Without one, it lists the plain figures and the `top` vertices. */
  readonly view?: View<Found>;
  /** A program of the superstep contract. `method` is undefined unless the user chose one. */
  run(run: Run, graph: Graph, options: Options, method: string | undefined, tables?: SideTables): Promise<Found>;
  /** What `run` would take, by its own planning functions. No superstep can be run. Without it, a plan is rough. */
  cost?(run: Run, graph: Graph, options: Options, method: string | undefined): Cost;
  /** What was found, in a line, for the end of a run. */
  describe(found: Found): string;
}

export type AnyAnalysis = Analysis<unknown, Findings>;

export function tablesWrittenBy(analysis: AnyAnalysis, options: unknown): string[] {
  return (analysis.tables?.(options) ?? [analysis.name]).filter((table) => table !== false);
}
