import type * as z from 'zod';
import type { Run } from '../engine/contract.ts';
import type { VertexValues } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import type { Table } from '../tables/table.ts';

/** What ingest must keep, beyond the simple undirected graph. */
export interface GraphNeeds {
  readonly direction?: boolean;
  /** How to fold the weights of repeated rows. See `ArcColumn`. */
  readonly weights?: 'least' | 'total';
  /** Use a weight column that the file has, without `--weight`. */
  readonly weightsByDefault?: boolean;
  readonly nonNegativeWeights?: boolean;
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
}

/** For each table option that was given, by its name, the table that it names. */
export type SideTables = Readonly<Record<string, Table | undefined>>;

export type IdleOptions = Readonly<Record<string, string | false>>;

export interface Analysis<Options = never, Found extends Findings = Findings> {
  readonly name: string;
  /** One line of help. */
  readonly description: string;
  /** The first is the default. */
  readonly methods: readonly string[];
  /** Keys are flag names. A refinement's message is shown as it is. */
  readonly options: z.ZodObject & z.ZodType<Options>;
  /** Throws `InputError` if the options do not go with the method that the user chose. Called before anything runs. */
  check?(options: Options, method: string | undefined): void;
  /** The options that change nothing beside these options and this method, each with the end of "--name does nothing ...". */
  idle?(options: Options, method: string | undefined): IdleOptions;
  needs?(options: Options): GraphNeeds;
  /** A program of the superstep contract. `method` is undefined unless the user chose one. */
  run(run: Run, graph: Graph, options: Options, method: string | undefined, tables?: SideTables): Promise<Found>;
  /** What was found, in a line, for the end of a run. */
  describe(found: Found): string;
}

export type AnyAnalysis = Analysis<unknown, Findings>;

/** A count as people read it. */
export function formatCount(count: number | string): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A count with its noun, in the singular for 1. */
export function countOf(count: number | string, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${Number(count) === 1 ? one : many}`;
}

export const countOfVertices = (count: number): string => countOf(count, 'vertex', 'vertices');
