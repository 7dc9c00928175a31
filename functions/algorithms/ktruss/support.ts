import type { Task } from '../../engine/contract.ts';
import { reserveThreads } from '../../engine/teamwork.ts';
import type { Adjacency } from '../../graph/adjacency.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { LowerLists } from '../../graph/higher-lists.ts';
import type { Shard } from '../../graph/shard.ts';
import { Arena, addressOf, Kernels } from '../../wasm/arena.ts';
import { binary, sharedBinary } from '../../wasm/generated/support.ts';
import type { Team } from '../../wasm/team.ts';
import { bytesOf } from './neighbourhood.ts';

const kernels = new Kernels<Record<'visit', (...args: number[]) => void>>(binary, sharedBinary);

/** In arcs to mark and lists to scan: what a batch holds, and a thread takes at once. */
const WORK = { batch: 1 << 16, chunk: 1 << 10 } as const;
/** The list of a vertex below the shard has no middle of its own. */
const BELOW = -1;

/** Lists cut down to the vertices that the shard knows, in its numbers. */
type Batch = Record<'chunks' | 'middles' | 'starts' | 'arcs' | 'found', Int32Array>;

/**
 * Counts the triangles of a shard's edges while the graph's higher lists stream past. A triangle x < y < z has an
 * owned edge if x or y is owned. It is found at the list of x if x is below the shard, and else at the list of y.
 */
export class SupportCounter {
  /** Of the latest batch. */
  work = 0;
  private readonly team: Team<'visit'>;
  private readonly lower: LowerLists;
  private readonly batch: Batch;
  private readonly mostWork: number;
  private lists = 0;
  /** Where each list of the batch came from, and each arc. */
  private readonly origins: Record<'vertices' | 'arcs', Int32Array>;
  /** Each thread's count for every edge of the shard. */
  private readonly tallies: Int32Array[];
  private readonly kernelArguments: number[];

  /** `shard` has higher lists only, so its owned vertices come first. `seconds` is for one core. */
  constructor(
    task: Task,
    private readonly shard: Shard,
    seconds: number,
  ) {
    const [owned, vertices] = [shard.neighbours.length, shard.vertices.length];
    const bytesPerHelper = 4 * (vertices + owned);
    const threads = reserveThreads(task, { seconds, held: bytesOf({ owned, ghosts: 0, vertices }), bytesPerHelper });
    this.mostWork = Math.min(WORK.batch, owned);
    const [mostLists, mostArcs] = [this.mostWork + 2, this.mostWork + vertices];
    const bytes = 12 * owned + 8 * (vertices + mostArcs) + 12 * mostLists + threads * bytesPerHelper;
    const arena = new Arena(bytes, threads > 1);
    this.team = task.team(arena, kernels, seconds);
    const higher = { offsets: arena.copyOf(shard.offsets), neighbours: arena.copyOf(shard.neighbours) };
    const lower = new LowerLists(arena, higher, vertices);
    const [chunks, middles, starts] = [0, 1, 2].map(() => arena.zeroed(Int32Array, mostLists));
    const [arcs, found] = [0, 1].map(() => arena.blank(Int32Array, mostArcs));
    const scratch = arena.zeroed(Int32Array, threads * (vertices + owned));
    this.lower = lower;
    this.batch = { chunks, middles, starts, arcs, found };
    this.origins = { vertices: new Int32Array(mostLists), arcs: new Int32Array(mostArcs) };
    this.tallies = Array.from({ length: this.team.threads }, (_, t) =>
      scratch.subarray(t * (vertices + owned) + vertices),
    );
    this.kernelArguments = [
      ...[chunks, middles, starts, arcs, found, higher.offsets, higher.neighbours].map(addressOf),
      shard.last,
      ...[lower.offsets, lower.neighbours, lower.edges, scratch].map(addressOf),
      ...[bytesPerHelper, 4 * vertices],
    ];
  }

  /** Visits a batch of the block's lists, of the vertices `from` up to at most `to`. Returns the first one left out. */
  visit(block: Adjacency, from: number, to: number): number {
    const { chunks } = this.batch;
    let [vertex, count, chunked] = [from, 0, 0];
    this.lists = this.work = 0;
    for (; vertex < to && this.work < this.mostWork; vertex++) {
      this.work += this.add(block, vertex);
      if (this.work - chunked < WORK.chunk) continue;
      chunks[++count] = this.lists;
      chunked = this.work;
    }
    chunks[++count] = this.lists;
    this.team.run('visit', count, ...this.kernelArguments);
    return vertex;
  }

  /** Calls `take`, in order, for each arc of the latest batch that is in any of the triangles found at its list. */
  forEachFound(take: (vertex: number, arc: number, target: number, triangles: number) => void): void {
    const { starts, arcs, found } = this.batch;
    const { origins } = this;
    for (let list = 0; list < this.lists; list++) {
      for (let at = starts[list], end = starts[list + 1]; at < end; at++) {
        if (found[at] > 0) take(origins.vertices[list], origins.arcs[at], arcs[at], found[at]);
      }
    }
  }

  /** Call once, at the end: adds what the owned edges got from the lists of other vertices than their lower end. */
  addTo(support: Int32Array): void {
    for (const tally of this.tallies) for (let edge = 0; edge < support.length; edge++) support[edge] += tally[edge];
  }

  /** Adds the vertex's list to the batch if it may close a triangle, and says how much work that will be. */
  private add({ from: firstVertex, offsets, neighbours: list }: Adjacency, vertex: number): number {
    const { set, vertices, last } = this.shard;
    const { middles, starts, arcs } = this.batch;
    const { origins } = this;
    const isBelow = vertex < vertices[0];
    const start = offsets[vertex - firstVertex];
    const end = offsets[vertex - firstVertex + 1];
    const from = isBelow ? lowerBound(list, vertices[0], start, end) : start;
    if (isBelow ? end - from < 2 || list[from] > vertices[last - 1] : !set.has(vertex)) return 0;
    const middle = isBelow ? BELOW : set.rank(vertex);
    const scans = isBelow ? 1 : this.lower.offsets[middle + 1] - this.lower.offsets[middle];
    if (scans === 0 || from === end) return 0;
    let size = starts[this.lists];
    for (let arc = from; arc < end; arc++) {
      if (!set.has(list[arc])) continue;
      origins.arcs[size] = arc;
      arcs[size++] = set.rank(list[arc]);
    }
    if (size === starts[this.lists]) return 0;
    origins.vertices[this.lists] = vertex;
    middles[this.lists] = middle;
    starts[++this.lists] = size;
    return scans + end - from;
  }
}
