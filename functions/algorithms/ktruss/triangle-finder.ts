import { firstListed, LowerLists } from '../../graph/higher-lists.ts';
import { addressOf } from '../../wasm/arena.ts';
import { finderBytes, type Workspace } from './kernels.ts';

/** The words of the kernel's `Finder`, and where its marks start. */
const FINDER = { vertex: 0, work: 2, marks: 16 } as const;
/** The kernel notes the lower end of one in so many edges. */
const EDGES_PER_SOURCE = 16;

/**
 * Finds the triangles of an edge u < v that have an owned edge. It marks the neighbours of v and scans those of u,
 * who are fewer, so it is fastest on a run of edges with the same v. Until a run has paid for the marks, it searches.
 */
export class TriangleFinder {
  /** Addresses: of the kernel's `Lists`, and of the other two edges of each triangle that `find` found. */
  readonly layout: number;
  readonly pairs: number;

  private readonly lower: LowerLists;
  /** One for each thread. */
  private readonly finders: Int32Array[];
  private readonly ownFinder: number;

  constructor(private readonly lists: Workspace) {
    const { arena, offsets, neighbours, first, last, threads } = lists;
    const lower = new LowerLists(arena, lists, offsets.length - 1);
    const sources = arena.blank(Int32Array, Math.floor(neighbours.length / EDGES_PER_SOURCE) + 2);
    const words = finderBytes(lists) / 4;
    const scratch = arena.blank(Int32Array, threads * words);
    const pairsAt = 4 * (FINDER.marks + offsets.length);
    const arrays = [offsets, neighbours, lower.offsets, lower.neighbours, lower.edges, sources].map(addressOf);
    this.lower = lower;
    this.finders = Array.from({ length: threads }, (_, thread) => scratch.subarray(thread * words));
    this.ownFinder = addressOf(scratch);
    this.pairs = this.ownFinder + pairsAt;
    const layout = Uint32Array.of(...arrays, first, last, this.ownFinder, 4 * words, 4 * FINDER.marks, pairsAt);
    this.layout = addressOf(arena.copyOf(layout));
    this.reset();
  }

  /** Arcs scanned by the latest `find`. */
  get work(): number {
    return this.finders[0][FINDER.work];
  }

  /** Call after edges were taken out of the lists. */
  refresh(): void {
    this.lower.fill();
    this.reset();
  }

  /** Fills `pairs`, and says how many triangles there are. */
  find(edge: number): number {
    return this.lists.kernels.find(this.layout, this.ownFinder, edge, 1);
  }

  private reset(): void {
    const { offsets, kernels } = this.lists;
    const first = firstListed(offsets);
    kernels.noteSources(this.layout, first, offsets.length - 1);
    for (const finder of this.finders) {
      finder[FINDER.vertex] = -1;
      finder.fill(-1, FINDER.marks + first, FINDER.marks + offsets.length);
    }
  }
}
