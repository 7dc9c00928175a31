/** What a kind of step tells the checker and the program. */
import type * as z from 'zod';
import type { GraphNeeds, IdleOptions } from '../algorithms/analysis.ts';
import type { Run } from '../engine/contract.ts';
import type { Graph } from '../graph/graph.ts';
import type { HeldGraph } from '../held/kept-graph.ts';
import type { Assembly } from '../ingest/layout.ts';
import type { Table } from '../tables/table.ts';

export interface StepContext<Options> {
  readonly run: Run;
  /** The step's name, and so its main table's. */
  readonly name: string;
  readonly options: Options;
  readonly method?: string;
  /** The graph that it takes, and the same with only the weights that the step should see. Only with `takesGraph`. */
  readonly source: HeldGraph;
  readonly graph: Graph;
  /** Under the keys that `reads` gave. */
  readonly tables: Readonly<Record<string, Table>>;
}

export interface BuildContext<Options, Found> extends StepContext<Options> {
  /** What `run` returned and, if it wrote one, its main table. */
  readonly found: Found;
  readonly table?: Table;
  /** The weights that later steps need. */
  readonly folds: Assembly['weights'];
  /** All that they need of the graph. */
  readonly demands: readonly GraphNeeds[];
  /** Whether the run was given `--directed`. */
  readonly isDirectedRun: boolean;
}

export interface Outputs {
  /** What follows the step's name in each of its tables' names: nothing for the main one. */
  readonly tables: readonly string[];
  /**
   * - `made`: the graph is what the step is for, and its main table is that graph's edge list, written on demand.
   * - `optional`: it is built only if it is used.
   */
  readonly graph?: 'made' | 'optional';
}

export interface StepType<Options = unknown, Found extends object = object> {
  readonly name: string;
  readonly description: string;
  /** Called only for a workflow, so that a plain run does not pay for making the schema. */
  options(): z.ZodObject & z.ZodType<Options>;
  readonly methods?: readonly string[];
  /** As `Analysis.check`. */
  check?(options: Options, method: string | undefined): void;
  /** As `Analysis.idle`. */
  idle?(options: Options, method: string | undefined): IdleOptions;
  readonly takesGraph: boolean;
  /** With this option given, it takes no graph after all. */
  readonly insteadOfGraph?: string;
  /** Its graph has weights of its own, so those that later steps need are not asked of the graph that it takes. */
  readonly makesWeights?: boolean;
  /** Its graph is directed if the run is. */
  readonly followsDirected?: boolean;
  /** It has no "weighted" switch. */
  readonly alwaysUsesWeights?: boolean;
  /** The name under which `run` writes tables, if not the step's. */
  readonly writesAs?: string;
  needs?(options: Options, method?: string): GraphNeeds;
  /**
   * The tables that it reads, by default those that its table options name. Of those available, `edgeLists` are
   * written only if some step reads them.
   */
  reads?(options: Options, available: readonly string[], edgeLists: readonly string[]): Record<string, string>;
  outputs(options: Options): Outputs;
  /** Returns the step's entry in the summary. */
  run?(context: StepContext<Options>): Promise<Found>;
  build?(context: BuildContext<Options, Found>): Promise<HeldGraph>;
  /** What was found, in a line. */
  describe?(found: Found): string;
}

export function defineStepType<Options, Found extends object = object>(type: StepType<Options, Found>): StepType {
  return type as StepType;
}
