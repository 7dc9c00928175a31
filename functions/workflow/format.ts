/** A workflow as its file gives it. `check.ts` is the authority on what is valid, and `schema.ts` says it to editors. */

/** A side table's file, and how to read it where detection would go wrong. */
export interface SideTable {
  readonly file: string;
  readonly delimiter?: string;
  readonly header?: boolean;
  readonly encoding?: string;
  readonly comments?: string;
}

export interface WorkflowStep {
  /** An analysis, or one of the steps that only workflows have. */
  readonly type: string;
  /** What later steps and the results call its output. By default its type. */
  readonly name?: string;
  readonly description?: string;
  /** The earlier step whose graph it works on. By default `input`. */
  readonly graph?: string;
  /** The options of its type. */
  readonly [option: string]: unknown;
}

export interface Workflow {
  readonly $schema?: string;
  readonly description?: string;
  /** Options of the whole run, by flag name. Flags override them. */
  readonly options?: Readonly<Record<string, unknown>>;
  readonly tables?: Readonly<Record<string, string | SideTable>>;
  readonly steps: readonly WorkflowStep[];
}

/** What steps call the run's input. */
export const INPUT = 'input';

/** Fit for a file, an S3 prefix and a SQL table. A hyphen is left to mark a step's further tables. */
export const NAME = /^[a-z][a-z0-9_]{0,47}$/;

/** The file of each side table, by the table's name. */
export function sideFilesOf({ tables = {} }: Workflow): Record<string, string> {
  return Object.fromEntries(
    Object.entries(tables).map(([name, table]) => [name, typeof table === 'string' ? table : table.file]),
  );
}
