/**
 * Counts rectangles without listing them: p paths between the same two vertices make p(p - 1) / 2. This is Chiba and
 * Nishizeki's C4 ("Arboricity and subgraph listing algorithms", 1985).
 */
import type { Run, Task } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import { streamLists } from '../../graph/stream.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { blocksOfTops, loadSides, type RectangleArgs } from './paths.ts';

/** A sum of whole numbers below 2^52 that stays exact, and is a double nearly all the time. */
export class ExactSum {
  private carried = 0n;
  private recent = 0;

  add(value: number): void {
    this.recent += value;
    if (this.recent < 2 ** 52) return;
    this.carried += BigInt(this.recent);
    this.recent = 0;
  }

  get total(): bigint {
    return this.carried + BigInt(this.recent);
  }
}

/**
 * Adds a path to each opposite vertex below `limit` in one side's list, and returns the pairs that these make with
 * earlier paths. That is less than the shard's arcs, so it fits 32 bits. A cell holds `base` plus its paths, and less
 * than `base` means none, so raising `base` clears every cell at once.
 */
function pairPaths(
  cells: Int32Array,
  opposites: Int32Array,
  start: number,
  end: number,
  limit: number,
  base: number,
): number {
  let pairs = 0;
  for (let i = start; i < end; i++) {
    const opposite = opposites[i];
    if (opposite >= limit) break;
    const above = (cells[opposite] - base) | 0;
    const earlier = above & ~(above >> 31);
    cells[opposite] = (base + earlier + 1) | 0;
    pairs = (pairs + earlier) | 0;
  }
  return pairs;
}

/** Returns the top at which to go on, if time ran out. */
async function countFrom(task: Task, args: RectangleArgs, next: number, found: ExactSum): Promise<number | undefined> {
  const sides = await loadSides(task, args);
  const { set, offsets, neighbours: opposites } = sides;
  const firstOwned = args.cuts[task.index];
  const cells = new Int32Array(sides.last - sides.first);
  let base = 0;
  const countTop = (top: number, lower: Int32Array, start: number, end: number): void => {
    if (base + end - start > 0x7fffffff) {
      cells.fill(0);
      base = 0;
    }
    for (let arc = start; arc < end; arc++) {
      if (!set.has(lower[arc])) continue;
      const side = set.rank(lower[arc]);
      found.add(pairPaths(cells, opposites, offsets[side], offsets[side + 1], top - firstOwned, base));
    }
    base += end - start;
  };
  const pace = new Pace(task);
  for await (const block of streamLists(task, args.graph, blocksOfTops(args.graph, sides, next), 'lower')) {
    for (let top = Math.max(next, block.from); top < block.to; top++) {
      const start = block.offsets[top - block.from];
      const end = block.offsets[top - block.from + 1];
      if (end - start < 2) continue;
      countTop(top, block.neighbours, start, end);
      if (pace.isDue(end - start)) return top + 1;
    }
  }
  return undefined;
}

/** Each stretch reports its count as a decimal. */
const pair = defineSweep<RectangleArgs, { top: number }, string>({
  name: 'rectangles.pair',
  async work(task, args, place) {
    const found = new ExactSum();
    const top = await countFrom(task, args, place?.top ?? args.cuts[task.index], found);
    return { next: top === undefined ? undefined : { top }, report: `${found.total}` };
  },
});

export async function countRectangles(run: Run, args: RectangleArgs): Promise<bigint> {
  const { reports } = await sweep(run, pair, shardCount(args.cuts), args);
  return reports.reduce((total, count) => total + BigInt(count), 0n);
}
