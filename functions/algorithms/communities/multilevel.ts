/** The whole Louvain method, on a level that one shard holds. */
import { sum } from '../../engine/fold.ts';
import { concatenate, greatestOf, pick, sequence } from '../../graph/arrays.ts';
import { defineSweep, Pace } from '../../program/sweep.ts';
import { Contraction } from './contraction.ts';
import { rankLabels, savedLabels, sumByRank } from './labels.ts';
import { type Level, loadLevel } from './level.ts';
import { beginMoving, Draws, type Moving, moveVertices } from './move.ts';
import type { WeightedLists } from './network.ts';

export interface LouvainOptions {
  readonly seed: number;
  readonly resolution: number;
}

/** The coarse graphs are not saved, since the partitions give them again. */
interface PausedLouvain extends Moving {
  /** Those of the levels below the one that is moving, end to end. */
  readonly partitions: Int32Array;
  readonly isCoarsening: boolean;
  readonly draws: number;
}

/** Each graph but the first is that of the communities in the one before. */
class Hierarchy {
  readonly partitions: Int32Array[] = [];
  private readonly graphs: WeightedLists[];

  constructor(base: WeightedLists, partitions: Int32Array = new Int32Array(0)) {
    this.graphs = [base];
    for (let at = 0, end = this.size; at < partitions.length; at = end, end += this.size)
      this.coarsen(partitions.subarray(at, end));
  }

  get top(): WeightedLists {
    return this.graphs[this.graphs.length - 1];
  }

  get size(): number {
    return this.top.volumes.length;
  }

  /** The partition's labels count from 0, with no gap. */
  coarsen(partition: Int32Array): void {
    const count = greatestOf(partition) + 1;
    this.graphs.push(new Contraction(this.top, partition, partition, count).listsOf(sequence(0, count)));
    this.partitions.push(partition);
  }

  /** Drops the top graph, and gives its labels to the vertices of the one below. */
  project(labels: Int32Array): Int32Array {
    this.graphs.pop();
    return pick(labels, this.partitions.pop() as Int32Array);
  }
}

export const solveLevel = defineSweep<LouvainOptions & { level: Level }, PausedLouvain>({
  name: 'communities.louvain',
  async work(task, { level, seed, resolution }, paused) {
    const shard = await loadLevel(task, level);
    const objective = { penalty: resolution / (sum(shard.volumes) || 1) };
    const levels = new Hierarchy(shard, paused?.partitions);
    const draws = new Draws(seed, 0, paused?.draws);
    const pace = new Pace(task, shard.neighbours.length);
    const begin = (count: number, labels: Int32Array = sequence(0, count)): Moving =>
      beginMoving(levels.top, { labels, volumes: sumByRank(labels, levels.top.volumes, count) }, draws);
    let moving: Moving = paused ?? begin(levels.size);
    let isCoarsening = paused?.isCoarsening ?? true;
    while (moveVertices(levels.top, moving, objective, draws, (work) => pace.isDue(work))) {
      const { size } = levels;
      const labels = isCoarsening ? rankLabels(moving.labels, size).ranks : moving.labels;
      isCoarsening &&= greatestOf(labels) + 1 < size;
      if (isCoarsening) {
        levels.coarsen(labels);
        moving = begin(levels.size);
      } else if (levels.partitions.length > 0) {
        moving = begin(size, levels.project(labels));
      } else {
        savedLabels.save(task, { values: labels });
        return {};
      }
    }
    const partitions = concatenate(levels.partitions, new Int32Array(0));
    return { next: { ...moving, partitions, isCoarsening, draws: draws.count } };
  },
});
