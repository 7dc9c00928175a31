/** Tables with a row for each pair of vertices. */
import type { Column, Task } from '../../engine/contract.ts';
import { nameVertices } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { compareIds } from '../../graph/ids.ts';
import { TableWriter } from '../../results/table-writer.ts';
import type { Pairs } from '../../tables/join.ts';

export interface PairColumn extends Column {
  cell(pair: number): number | string;
}

export interface PairTable {
  readonly name: string;
  /** They follow the `source` and `target` columns. */
  readonly columns: readonly PairColumn[];
  /** Otherwise `source` is the lesser id. */
  readonly keepOrder?: boolean;
  readonly keeps?: (pair: number) => boolean;
}

export const scoreColumn = (scores: Float64Array, name = 'score'): PairColumn => ({
  name,
  type: 'real',
  cell: (pair) => scores[pair],
});

export async function writePairs(task: Task, graph: Graph, pairs: Pairs, ...tables: PairTable[]): Promise<void> {
  const [firsts, seconds] = [pairs.firsts.slice(), pairs.seconds.slice()];
  const ids = await nameVertices(task, graph, firsts, seconds);
  for (const { name, columns, keepOrder, keeps } of tables) {
    const writer = new TableWriter(task, name, [
      { name: 'source', type: 'text' },
      { name: 'target', type: 'text' },
      ...columns.map((column) => ({ name: column.name, type: column.type })),
    ]);
    for (let i = 0; i < firsts.length; i++) {
      if (keeps && !keeps(i)) continue;
      const isTurned = !keepOrder && compareIds(ids, firsts[i], ids, seconds[i]) > 0;
      writer.id(ids, isTurned ? seconds[i] : firsts[i]);
      writer.id(ids, isTurned ? firsts[i] : seconds[i]);
      for (const column of columns) {
        const cell = column.cell(i);
        if (typeof cell === 'number') writer.number(cell);
        else writer.text(cell);
      }
      writer.endRow();
      if (writer.isFull) await writer.flush();
    }
    await writer.close();
  }
}
