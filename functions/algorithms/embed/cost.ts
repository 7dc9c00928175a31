import { PART_BYTES } from '../../engine/billing.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Cost, ShardedWork } from '../../program/cost.ts';

/** A number of a vector: its bytes as stored and as spelt, and the seconds that spelling it takes. */
const NUMBER = { stored: 4, spelt: 9.5, seconds: 2e-7 } as const;

export function costWithExport(training: ShardedWork, { vertices }: Graph, dimensions: number): Cost {
  const { tasks } = training;
  const numbers = vertices * dimensions;
  const written = NUMBER.spelt * numbers;
  const objects = tasks * Math.ceil(written / tasks / PART_BYTES);
  const load = { seconds: NUMBER.seconds * numbers, moved: written + NUMBER.stored * numbers, written, objects };
  return {
    shards: tasks,
    work: [training, { tasks, loads: [{ ...load, gets: 8 * tasks, waits: 6 }], isExport: true }],
  };
}
