/** The last step of ingest: each builder stores one range of vertices as blocks of the graph. */

import { heldBytes } from '../engine/bundle.ts';
import { type Bundle, defineStep } from '../engine/contract.ts';
import { largest, sum } from '../engine/fold.ts';
import { collect } from '../engine/read-ahead.ts';
import { type Cuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { type ArcColumn, type Block, type Graph, type Range, sectionName } from '../graph/graph.ts';
import { concatenateIds, type Ids, pickIds } from '../graph/ids.ts';
import { narrowed } from '../graph/weights.ts';
import type { Fragment, Naming } from './route.ts';
import { countRows, type SimpleBlock, type Simplification, Simplifier } from './simplify.ts';

/** Enough blocks to cut even shards from, and few enough to list in every plan. */
const BLOCKS_PER_GRAPH = 1024;
const BLOCKS_PER_BUILDER = { least: 8, most: 64 } as const;

export interface BuildArgs extends Simplification {
  readonly cuts: Cuts;
  readonly directed: boolean;
  /** Store the graph with the results. */
  readonly keep: boolean;
}

interface Built {
  readonly key: string;
  readonly blocks: Block[];
  readonly maxDegree: number;
  readonly widths: Graph['columns'];
}

export const buildBlocks = defineStep({
  name: 'ingest.build',
  async map(task, args: BuildArgs): Promise<Built> {
    const range = rangeOf(args.cuts, task.index);
    const inbox = await collect(task.inbox<Fragment | Naming>());
    const fragments = inbox.filter((message) => message.kind === 'arcs');
    const arcs = sum(fragments.map((fragment) => fragment.neighbours.length));
    task.reserve(heldBytes(inbox) + arcs * (4 + 4 * args.columns.length) + 32 * (range.to - range.from));
    const { ids, positions } = orderIds(
      inbox.filter((message) => message.kind === 'ids'),
      range,
    );
    const rows = countRows(fragments, range);
    const simplifier = new Simplifier(fragments, args);

    // Sections of one kind lie together, so that one GET reads them for a run of blocks.
    const byKind = new Map<string, [string, Bundle][]>();
    const widths: Partial<Record<ArcColumn, 1 | 4 | 8>> = {};
    const blocks: Block[] = [];
    let maxDegree = 0;
    for (const block of cutBlocks(range, rows, shardCount(args.cuts))) {
      const add = (kind: string, bundle: Bundle): void => {
        byKind.set(kind, [...(byKind.get(kind) ?? []), [sectionName(kind, block), bundle]]);
      };
      const [from, to] = [block.from - range.from, block.to - range.from];
      const simple = simplifier.next(block, rows.subarray(from, to));
      const blockIds = pickIds(ids, positions.subarray(from, to));
      add('degrees', simple.degrees);
      add('ids', blockIds);
      for (const side of ['lower', 'higher'] as const) {
        add(`${side}.neighbours`, { values: simple[side].neighbours });
        for (const [c, column] of args.columns.entries()) {
          const exact = simple[side].columns[c];
          const values = column === 'direction' ? new Uint8Array(exact) : narrowed(exact);
          widths[column] = Math.max(widths[column] ?? 0, values.BYTES_PER_ELEMENT) as 1 | 4 | 8;
          add(`${side}.${column}`, { values });
        }
      }
      const { degree, ...measures } = measure(simple);
      maxDegree = Math.max(maxDegree, degree);
      blocks.push({ ...block, part: task.index, ...measures, idBytes: blockIds.bytes.length });
    }
    const key = await task.write('graph/part', [...byKind.values()].flat(), { keep: args.keep });
    return { key, blocks, maxDegree, widths };
  },
  reduce(reports: Built[], { vertices, directed, weighted, columns }: BuildArgs): Graph {
    const blocks = reports.flatMap((report) => report.blocks);
    const widthOf = (column: ArcColumn): number => largest(reports.map((report) => report.widths[column] ?? 0));
    return {
      vertices,
      edges: sum(blocks.map((block) => block.higher)),
      maxDegree: largest(reports.map((report) => report.maxDegree)),
      directed,
      weighted,
      columns: Object.fromEntries(columns.map((column) => [column, widthOf(column)])),
      parts: reports.map((report) => report.key),
      blocks,
    };
  },
});

/** The ids that arrived, and for each vertex of the range the position of its own. */
function orderIds(namings: readonly Naming[], { from, to }: Range): { ids: Ids; positions: Int32Array } {
  const positions = new Int32Array(to - from);
  let position = 0;
  for (const { vertices } of namings)
    for (let i = 0; i < vertices.length; i++) positions[vertices[i] - from] = position++;
  return { ids: concatenateIds(namings), positions };
}

function cutBlocks(range: Range, rows: Int32Array, builders: number): Range[] {
  const { least, most } = BLOCKS_PER_BUILDER;
  const count = Math.max(least, Math.min(most, Math.floor(BLOCKS_PER_GRAPH / builders)));
  let total = 0;
  for (let i = 0; i < rows.length; i++) total += rows[i] + 4;
  const blocks: Range[] = [];
  for (let i = 0, from = 0, taken = 0; i < rows.length; i++) {
    taken += rows[i] + 4;
    if (taken < total / count && i + 1 < rows.length) continue;
    blocks.push({ from: range.from + from, to: range.from + i + 1 });
    from = i + 1;
    taken = 0;
  }
  return blocks;
}

function measure(block: SimpleBlock): Pick<Block, 'lower' | 'higher' | 'wedges' | 'paths'> & { degree: number } {
  const { lower, higher } = block.degrees;
  let [wedges, paths, degree] = [0, 0, 0];
  for (let i = 0; i < lower.length; i++) {
    wedges += (higher[i] * (higher[i] - 1)) / 2;
    paths += lower[i] * higher[i];
    degree = Math.max(degree, lower[i] + higher[i]);
  }
  return { lower: block.lower.neighbours.length, higher: block.higher.neighbours.length, wedges, paths, degree };
}
