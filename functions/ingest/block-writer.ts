/** Stores the blocks that ingest has built, and describes the graph that they make. */
import type { Task } from '../engine/contract.ts';
import { type Histogram, largest, mergeHistograms, sum } from '../engine/fold.ts';
import { type ArcColumn, type Block, countArcs, type Degrees, type Graph, type Range } from '../graph/graph.ts';
import type { Ids } from '../graph/ids.ts';
import { joinParts, measureBlock, PartWriter, type StoredPart } from '../graph/part-writer.ts';
import type { BuiltGraph } from './pieces.ts';
import type { SimpleBlock, Simplification } from './simplify.ts';

export interface GraphSpec extends Simplification {
  readonly directed: boolean;
  /** Store the graph with the results. */
  readonly keep: boolean;
}

/** One part of a graph. */
export interface Built {
  readonly part: StoredPart;
  readonly blocks: Omit<Block, 'part'>[];
  readonly directedArcs: number;
  readonly degrees: Histogram;
  readonly widths: Graph['columns'];
}

/** Gathers consecutive blocks into one part. */
export class BlockWriter {
  private readonly writer: PartWriter;
  private readonly widths: Partial<Record<ArcColumn, 1 | 4 | 8>> = {};
  private readonly blocks: Built['blocks'] = [];
  private readonly bins = new Int32Array(8 * 32);
  private directedArcs = 0;

  constructor(
    task: Task,
    private readonly spec: GraphSpec,
  ) {
    this.writer = new PartWriter(task);
  }

  get bytes(): number {
    return this.writer.bytes;
  }

  /** `order` has each vertex's position among all ids. */
  add(block: Range, simple: SimpleBlock, ids: Ids, order: Int32Array): void {
    const { writer, widths } = this;
    writer.add('degrees', block, simple.degrees);
    writer.add('ids', block, ids);
    writer.add('order', block, { values: order });
    for (const side of ['lower', 'higher'] as const) {
      writer.add(`${side}.neighbours`, block, { values: simple[side].neighbours });
      for (const [c, column] of this.spec.columns.entries()) {
        const values = simple[side].columns[c];
        widths[column] = Math.max(widths[column] ?? 1, values.BYTES_PER_ELEMENT) as 1 | 4 | 8;
        writer.add(`${side}.${column}`, block, { values });
        if (side === 'higher' && column === 'direction') this.directedArcs += countArcs(values);
      }
    }
    countDegrees(simple.degrees, this.bins);
    this.blocks.push({ ...block, ...measureBlock(simple.degrees), idBytes: ids.bytes.length });
  }

  async store(): Promise<Built> {
    const { blocks, directedArcs, widths } = this;
    const degrees = Array.from(this.bins, (count, bin) => [leastIn(bin), count]).filter(([, count]) => count > 0);
    const part = await this.writer.store('graph/part', this.spec.keep);
    return { part, blocks, directedArcs, widths, degrees: Object.fromEntries(degrees) };
  }
}

/** In bins as `Graph.degrees` has them. */
function countDegrees({ lower, higher }: Degrees, bins: Int32Array): void {
  for (let i = 0; i < lower.length; i++) {
    const degree = lower[i] + higher[i];
    const shift = Math.max(0, 28 - Math.clz32(degree));
    bins[8 * shift + (degree >> shift)]++;
  }
}

const leastIn = (bin: number): number => (bin < 16 ? bin : (8 + (bin % 8)) * 2 ** ((bin >> 3) - 1));

export function describeGraph(
  parts: readonly Built[],
  { vertices, directed, weighted, columns }: GraphSpec,
): BuiltGraph {
  const blocks = parts.flatMap((built) => built.blocks);
  const widthOf = (column: ArcColumn): number => largest(parts.map((built) => built.widths[column] ?? 0));
  return {
    vertices,
    edges: sum(blocks.map((block) => block.higher)),
    arcs: directed ? sum(parts.map((built) => built.directedArcs)) : undefined,
    maxDegree: largest(blocks.map((block) => block.maxDegree ?? 0)),
    degrees: mergeHistograms(parts.map((built) => built.degrees)),
    directed,
    weighted,
    columns: Object.fromEntries(columns.map((column) => [column, widthOf(column)])),
    ...joinParts(
      parts.map((built) => built.part),
      blocks,
    ),
  };
}
