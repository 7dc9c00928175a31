import type { Column } from '../engine/contract.ts';

/** A table in the work store, as `TableWriter` leaves it: a step's result, or a side table that has been read in. */
export interface Table {
  /** What messages call it. */
  readonly name: string;
  readonly columns: readonly Column[];
  readonly rows: number;
  /** The keys of its CSV parts. Each begins with the header. */
  readonly parts: readonly string[];
}
