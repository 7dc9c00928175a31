import type { Column, Task } from '../../engine/contract.ts';
import { gatherIds } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { type Ids, idsOf } from '../../graph/ids.ts';
import type { Batch } from '../../graph/neighbourhoods.ts';
import { TableWriter } from '../../results/table-writer.ts';

/** A table of cliques that a search finds in its batches. */
export class CliqueWriter extends TableWriter {
  private ids: Ids = idsOf([]);
  private readonly reader: Task;

  constructor(
    task: Task,
    private readonly graph: Graph,
    table: string,
    columns: readonly Column[],
  ) {
    super(task, table, columns);
    this.reader = task;
  }

  async begin(batch: Batch): Promise<void> {
    this.ids = await gatherIds(this.reader, this.graph, batch.vertices);
  }

  /** Writes the id of vertex v of root i's neighbourhood or, for -1, of the root. */
  member(batch: Batch, i: number, v: number): void {
    this.id(this.ids, v < 0 ? batch.set.rank(batch.roots[i]) : batch.neighbours[batch.offsets[i] + v]);
  }

  async rest(): Promise<void> {
    if (this.isFull) await this.flush();
  }
}
