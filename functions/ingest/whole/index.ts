/**
 * Ingest by a task that has collected every row. It stores the graph that pieces would, but sends no mail and saves no
 * rows, sorts each row once and not at both ends, and keeps all its threads busy.
 */
import type { Task } from '../../engine/contract.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import type { Graph, Range } from '../../graph/graph.ts';
import { pickIds } from '../../graph/ids.ts';
import { BlockWriter, describeGraph } from '../block-writer.ts';
import { type Assembly, buildBytesPerArc, columnsFor, cutBlocks } from '../layout.ts';
import type { PieceReport } from '../pieces.ts';
import type { RowCollector } from '../row-collector.ts';
import type { Arcs } from '../simplify.ts';
import { type Half, listHigher } from './higher.ts';
import { listLower } from './lower.ts';
import { numberVertices } from './numbering.ts';
import type { Workshop } from './workshop.ts';

export type WholeAssembly = Assembly & Pick<Graph, 'directed'>;

/** Its id, counts, class and numbers, and for each side its degree and offset. */
const BYTES_PER_VERTEX = 56;
/** No block is sorted by itself here, and every reader pays for each one. */
const BLOCK_BYTES = 2 << 20;

/** Ends a task that collected at least one row, as `savePiece` does. */
export async function assembleWhole(
  task: Task,
  collector: RowCollector,
  shop: Workshop,
  { weights, keep, directed }: WholeAssembly,
): Promise<PieceReport> {
  const { rows, weighted } = collector;
  shop.takeRows(collector.ends.subarray(0, 2 * rows), collector.weights.subarray(0, rows));
  const numbering = numberVertices(task, collector, shop);
  const { ids, order, classes, gaps, selfLoops } = numbering;
  const columns = columnsFor({ weighted, directed }, weights);
  const spec = { vertices: order.length, weighted, directed, columns, keep };
  const held =
    collector.heldBytes + numbering.numbers.byteLength + BYTES_PER_VERTEX * order.length + 2 * ids.bytes.length;
  const reserve = (bytes: number): void => task.reserve(held + bytes);
  const higher = listHigher(shop, numbering, spec, { spare: task.memory - held, reserve });
  const lower = listLower(shop, higher, spec);

  const writer = new BlockWriter(task, spec);
  const { blockCuts } = cutBlocks(classes, buildBytesPerArc(weighted, columns), 1, { blockBytes: BLOCK_BYTES });
  for (let b = 0; b < shardCount(blockCuts); b++) {
    const block = rangeOf(blockCuts, b);
    const of = (values: Int32Array): Int32Array => values.subarray(block.from, block.to);
    const degrees = { lower: of(lower.degrees), higher: of(higher.degrees) };
    const simple = { degrees, lower: arcsOf(lower, block), higher: arcsOf(higher, block) };
    writer.add(block, simple, pickIds(ids, of(order)), of(order));
    reserve(higher.neighbours.byteLength + writer.bytes);
  }
  const whole = { ...describeGraph([await writer.store()], spec), gaps };
  return { rows, selfLoops, ids: order.length, idBytes: ids.bytes.length, samples: [], whole };
}

function arcsOf({ offsets, neighbours, columns }: Half, { from, to }: Range): Arcs {
  const [start, end] = [offsets[from], offsets[to]];
  return { neighbours: neighbours.subarray(start, end), columns: columns.map((values) => values.subarray(start, end)) };
}
