/** Turns runs of edges into the columns of their rows. */
import type { NumberArray } from '../engine/bundle.ts';
import type { Lists } from '../graph/adjacency.ts';
import { lowerBound, pick } from '../graph/arrays.ts';
import { IN, OUT } from '../graph/graph.ts';
import { compareIds, type Ids } from '../graph/ids.ts';
import type { Cells } from './spelling.ts';

export interface LoadedColumn extends Cells {
  readonly of: 'edge' | 'source' | 'target';
  /** The weights from an edge's higher end to its lower, if they differ. */
  readonly backward?: NumberArray;
}

/** Higher lists. An edge has a row for each of its `directions` or, without them, one from its lesser id. */
interface Listed extends Lists {
  readonly ids: Ids;
  readonly directions?: Uint8Array;
  /** An edge whose value here is below `least` has no row. */
  readonly sieve?: NumberArray;
  readonly least: number;
}

export class EdgeRows {
  count = 0;
  private readonly rows: Record<LoadedColumn['of'], Int32Array>;

  /** For runs of up to `size` edges. */
  constructor(readonly size: number) {
    const [edge, source, target] = [0, 1, 2].map(() => new Int32Array(2 * size));
    this.rows = { edge, source, target };
  }

  list({ offsets, neighbours, ids, directions, sieve, least }: Listed, from: number, to: number): void {
    const { edge: edges, source, target } = this.rows;
    let count = 0;
    for (let edge = from, u = lowerBound(offsets, from + 1) - 1; edge < to; edge++) {
      while (offsets[u + 1] <= edge) u++;
      if (sieve && sieve[edge] < least) continue;
      const v = neighbours[edge];
      const direction = directions ? directions[edge] : IN - (compareIds(ids, u, ids, v) >>> 31);
      // Both rows are written and those that exist are counted, without a branch that would be wrong half the time.
      edges[count] = edge;
      source[count] = u;
      target[count] = v;
      count += direction & OUT;
      edges[count] = edge;
      source[count] = v;
      target[count] = u;
      count += direction >> 1;
    }
    this.count = count;
  }

  cells(ids: Ids, columns: readonly LoadedColumn[]): Cells[] {
    const positions = (of: LoadedColumn['of']): Int32Array => this.rows[of].subarray(0, this.count);
    const valuesOf = ({ of, values, backward }: LoadedColumn): NumberArray =>
      backward ? this.eitherWay(values, backward) : pick(values, positions(of));
    return [
      { values: positions('source'), ids },
      { values: positions('target'), ids },
      ...columns.map((column) => ({ values: valuesOf(column), ids: column.ids })),
    ];
  }

  private eitherWay(forward: NumberArray, backward: NumberArray): Float64Array {
    const { edge, source, target } = this.rows;
    const values = new Float64Array(this.count);
    for (let i = 0; i < values.length; i++) values[i] = (source[i] > target[i] ? backward : forward)[edge[i]];
    return values;
  }
}
