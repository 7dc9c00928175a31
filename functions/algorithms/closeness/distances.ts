/**
 * Distances to 32 sources at once, with a bit for each (Then et al., "The more the merrier", 2014). Searches go against
 * the arcs, so each vertex learns how far it is from reaching a source, and adds that to its own sums.
 */
import type { Lists } from '../../graph/adjacency.ts';
import { popcount } from '../../graph/arrays.ts';
import { Grains } from '../sources/grains.ts';
import type { Measure, Searcher } from '../sources/measure.ts';
import { indexOfSource, type Sample, sourceAt } from '../sources/sample.ts';

export const GROUP_SIZE = 32;
/** A vertex's sums: the sources that it reaches, their distances, and in two parts the inverses of those. */
const [REACHED, DISTANCES, INVERSES, WIDTH] = [0, 1, 2, 4];

/** One hop of a group of searches. */
export class Hop {
  /** The vertices that the hop reached, and the searches that reached each. */
  readonly keys: Int32Array;
  readonly masks: Int32Array;
  private readonly arriving: Int32Array;
  private readonly grains: Grains;
  private count = 0;

  /** `lists` hold, for each vertex, the owned vertices with an arc to it. */
  constructor(
    private readonly lists: Lists,
    owned: number,
    sample: Sample,
  ) {
    [this.keys, this.masks, this.arriving] = [0, 1, 2].map(() => new Int32Array(owned));
    this.grains = new Grains(sample.count, 1);
  }

  /** Goes on from some of the last level's vertices. Returns the work done. */
  leave(keys: Int32Array, masks: Int32Array, start: number, end: number, seen: Int32Array): number {
    const { offsets, neighbours } = this.lists;
    const { arriving, keys: reached } = this;
    let { count } = this;
    let work = 0;
    for (let i = start; i < end; i++) {
      const mask = masks[i];
      const last = offsets[keys[i] + 1];
      work += last - offsets[keys[i]];
      for (let arc = offsets[keys[i]]; arc < last; arc++) {
        const w = neighbours[arc];
        const fresh = mask & ~seen[w];
        if (fresh === 0) continue;
        if (arriving[w] === 0) reached[count++] = w;
        arriving[w] |= fresh;
        seen[w] |= fresh;
      }
    }
    this.count = count;
    return work;
  }

  /** Ends the hop, and returns how many vertices it reached. */
  arrive(distance: number, sums: Float64Array): number {
    const { keys, masks, arriving, grains, count } = this;
    for (let i = 0; i < count; i++) {
      const at = WIDTH * keys[i];
      masks[i] = arriving[keys[i]];
      arriving[keys[i]] = 0;
      const sources = popcount(masks[i]);
      sums[at + REACHED] += sources;
      sums[at + DISTANCES] += sources * distance;
      grains.add(sums, at + INVERSES, 1 / distance, sources);
    }
    this.count = 0;
    return count;
  }
}

function searcher(lists: Readonly<Record<'in', Lists>>, sample: Sample): Searcher {
  const hop = new Hop(lists.in, sample.vertices, sample);
  const [keys, masks, seen] = [0, 1, 2].map(() => new Int32Array(sample.vertices));
  return {
    search(from, to, sums): void {
      seen.fill(0);
      for (let i = 0; i < to - from; i++) {
        keys[i] = sourceAt(sample, from + i);
        masks[i] = seen[keys[i]] = 1 << i;
      }
      for (let distance = 1, count = to - from; count > 0; distance++) {
        hop.leave(keys, masks, 0, count, seen);
        count = hop.arrive(distance, sums);
        keys.set(hop.keys.subarray(0, count));
        masks.set(hop.masks.subarray(0, count));
      }
    },
  };
}

/** Its values are closeness and harmonic closeness, each over the sources other than the vertex itself. */
export const distances: Measure = {
  name: 'closeness',
  width: WIDTH,
  stride: GROUP_SIZE,
  secondsPerArc: 1e-9,
  bytesPerVertex: 24,
  searcher,
  finish(sums, at, vertex, sample): void {
    const others = sample.count - (indexOfSource(sample, vertex) < 0 ? 0 : 1);
    if (sums[at + REACHED] === 0) return;
    sums[at] = sums[at + REACHED] / sums[at + DISTANCES];
    sums[at + 1] = (sums[at + INVERSES] + sums[at + INVERSES + 1]) / others;
  },
};
