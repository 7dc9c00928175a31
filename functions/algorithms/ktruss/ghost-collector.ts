import { IntList, lowerBound } from '../../graph/arrays.ts';
import { type Cuts, shardCount } from '../../graph/cuts.ts';
import type { Shard } from '../../graph/shard.ts';
import type { Ghosts, Neighbourhood, Size } from './neighbourhood.ts';

/** What has been collected, as it is saved when a task yields. */
export interface Collected {
  /** The global numbers of the ghosts' lower ends, and where the ghosts of each start. */
  readonly sources: Int32Array;
  readonly starts: Int32Array;
  /** The higher end of each ghost, by its number in the shard, and the ghost's position among its owner's edges. */
  readonly targets: Int32Array;
  readonly positions: Int32Array;
}

function listOf(values?: Int32Array): IntList {
  const list = new IntList();
  if (values?.length) Object.assign(list, { values, length: values.length });
  return list;
}

/** Collects a shard's ghosts, in the order of their edge numbers, and makes its neighbourhood of them. */
export class GhostCollector {
  private readonly sources: IntList;
  private readonly starts: IntList;
  private readonly targets: IntList;
  private readonly positions: IntList;
  private lowerSources: number;

  constructor(
    private readonly shard: Shard,
    before?: Collected,
  ) {
    this.sources = listOf(before?.sources);
    this.starts = listOf(before?.starts);
    this.targets = listOf(before?.targets);
    this.positions = listOf(before?.positions);
    this.lowerSources = lowerBound(this.sources.view(), shard.vertices[0]);
  }

  get size(): Size {
    const { neighbours, vertices } = this.shard;
    return { owned: neighbours.length, ghosts: this.targets.length, vertices: this.lowerSources + vertices.length };
  }

  add(source: number, target: number, position: number): void {
    const { sources } = this;
    if (sources.length === 0 || sources.values[sources.length - 1] !== source) {
      sources.push(source);
      this.starts.push(this.targets.length);
      if (source < this.shard.vertices[0]) this.lowerSources++;
    }
    this.targets.push(target);
    this.positions.push(position);
  }

  collected(): Collected {
    const { sources, starts, targets, positions } = this;
    return { sources: sources.view(), starts: starts.view(), targets: targets.view(), positions: positions.view() };
  }

  finish(cuts: Cuts): { neighbourhood: Neighbourhood; ghosts: Ghosts } {
    const { shard, lowerSources: first } = this;
    const { sources, starts, targets, positions } = this.collected();
    const { owned, vertices } = this.size;
    const startOf = (source: number): number => (source < starts.length ? starts[source] : targets.length);

    const below = startOf(first);
    const neighbours = new Int32Array(owned + targets.length);
    neighbours.set(targets.subarray(0, below));
    neighbours.set(shard.neighbours, below);
    neighbours.set(targets.subarray(below), below + owned);
    for (let edge = 0; first > 0 && edge < neighbours.length; edge++) neighbours[edge] += first;

    const offsets = new Int32Array(vertices + 1);
    offsets.set(starts.subarray(0, first));
    for (let v = 0; v < shard.last; v++) offsets[first + v] = below + shard.offsets[v];
    for (let v = shard.last, source = first; v < shard.vertices.length; v++) {
      offsets[first + v] = owned + startOf(source);
      if (source < sources.length && sources[source] === shard.vertices[v]) source++;
    }
    offsets[vertices] = neighbours.length;

    const byOwner = Int32Array.from({ length: shardCount(cuts) + 1 }, (_, s) => startOf(lowerBound(sources, cuts[s])));
    return {
      neighbourhood: { offsets, neighbours, first, last: first + shard.last },
      ghosts: { offsets: byOwner, positions },
    };
  }
}
