/** Brandes's algorithm (2001) on a whole graph: count the shortest paths outwards, then hand shares back. O(arcs) a source. */
import type { Lists } from '../../graph/adjacency.ts';
import { IntList } from '../../graph/arrays.ts';
import { Grains } from '../sources/grains.ts';
import type { Measure, Searcher } from '../sources/measure.ts';
import { type Sample, sourceAt } from '../sources/sample.ts';
import { dependencyOn, EXACT_PATHS, pathsTo, shareOf } from './path-counts.ts';

export const grainsFor = ({ count, vertices }: Sample): Grains => new Grains(count, vertices);

class Brandes implements Searcher {
  /** The vertices reached, level by level, and where each level starts. */
  private readonly order: Int32Array;
  private readonly starts = new IntList();
  /** By place in that order: a vertex's paths, and later its share. */
  private readonly settled: Float64Array;
  /** By vertex: the paths found so far. */
  private readonly paths: Float64Array;
  /** By vertex, for one level: its paths on the way out, and its shares on the way back. */
  private readonly adjacent: Float64Array;
  private readonly grains: Grains;

  constructor(
    private readonly lists: Readonly<Record<'out' | 'in', Lists>>,
    private readonly sample: Sample,
  ) {
    this.order = new Int32Array(sample.vertices + 1);
    this.settled = new Float64Array(sample.vertices);
    this.paths = new Float64Array(sample.vertices);
    this.adjacent = new Float64Array(sample.vertices);
    this.grains = grainsFor(sample);
  }

  search(from: number, to: number, sums: Float64Array): void {
    for (let index = from; index < to; index++) {
      this.countPaths(sourceAt(this.sample, index));
      this.handBack(sums);
    }
  }

  private countPaths(source: number): void {
    const { order, starts, settled, paths } = this;
    const { offsets, neighbours } = this.lists.out;
    order[0] = source;
    paths[source] = settled[0] = 1;
    starts.length = 0;
    starts.push(0);
    for (let start = 0, end = 1; start < end; ) {
      let reached = end;
      for (let i = start; i < end; i++) {
        const count = settled[i];
        for (let arc = offsets[order[i]], last = offsets[order[i] + 1]; arc < last; arc++) {
          // No branch: a vertex stays in the order if it had no paths, and those of settled ones are never read again.
          const w = neighbours[arc];
          const before = paths[w];
          order[reached] = w;
          reached += +(before === 0);
          paths[w] = before + count;
        }
      }
      let isExact = true;
      for (let i = end; i < reached; i++) {
        settled[i] = paths[order[i]];
        if (settled[i] >= EXACT_PATHS) isExact = false;
      }
      if (!isExact) this.recount(start, end, reached);
      starts.push(end);
      start = end;
      end = reached;
    }
  }

  private recount(start: number, end: number, reached: number): void {
    const { order, settled, adjacent } = this;
    for (let i = start; i < end; i++) adjacent[order[i]] = settled[i];
    for (let i = end; i < reached; i++) settled[i] = pathsTo(order[i], this.lists.in, adjacent);
    for (let i = start; i < end; i++) adjacent[order[i]] = 0;
  }

  private handBack(sums: Float64Array): void {
    const { order, settled, paths, adjacent, grains } = this;
    const { out } = this.lists;
    const starts = this.starts.view();
    for (let level = starts.length - 2; level > 0; level--) {
      const end = starts[level + 1];
      for (let i = starts[level]; i < end; i++) {
        const dependency = dependencyOn(order[i], settled[i], out, adjacent);
        grains.add(sums, 2 * order[i], dependency, 1);
        settled[i] = shareOf(settled[i], dependency);
      }
      // No arc skips a level, so the shares of further ones can stay.
      for (let i = starts[level]; i < end; i++) adjacent[order[i]] = settled[i];
    }
    for (let i = 0, end = starts[starts.length - 1]; i < end; i++) paths[order[i]] = adjacent[order[i]] = 0;
  }
}

export const dependencies: Measure = {
  name: 'betweenness',
  width: 2,
  stride: 1,
  secondsPerArc: 5e-9,
  bytesPerVertex: 36,
  searcher: (lists, sample) => new Brandes(lists, sample),
  finish(sums, at, _vertex, { vertices, count }, directed): void {
    sums[at] = ((sums[at] + sums[at + 1]) * (vertices / count)) / (directed ? 1 : 2);
  },
};
