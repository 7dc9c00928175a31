/** How many times a vote for each seeded label counts. */
import { defineStep, type Run, type Saved, type Task } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { nothing } from '../../engine/fold.ts';
import { lowerBound, sequence } from '../../graph/arrays.ts';
import { shardCount } from '../../graph/cuts.ts';
import { gatherIds, gatherValues, streamSaved, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { idAt } from '../../graph/ids.ts';
import type { Sharding } from '../../program/shard.ts';
import { defineState } from '../../program/state.ts';
import { joinNumbers } from '../../tables/join.ts';
import type { Table } from '../../tables/table.ts';
import type { ByLabel } from './labels.ts';

/** Of every seeded label, where the table has no weights. */
const SEED_WEIGHT = 2;

export interface SeedWeights {
  /** Of the table. */
  readonly name: string;
  /** Each shard saved the label and the weight of each of its seeds that has both. */
  readonly saved: Saved;
}

const savedWeights = defineState<ByLabel>('communities.seed-weights');

const seedName = async (task: Task, graph: Graph, vertex: number): Promise<string> =>
  idAt(await gatherIds(task, graph, Int32Array.of(vertex)), 0);

const listWeights = defineStep({
  name: 'communities.weigh-seeds',
  async map(task, args: Sharding & { name: string; pins: VertexValues; weights: VertexValues }): Promise<null> {
    const vertices = sequence(args.cuts[task.index], args.cuts[task.index + 1]);
    const [pins, weights] = await Promise.all([
      gatherValues<Int32Array>(task, args.pins, vertices),
      gatherValues<Float64Array>(task, args.weights, vertices),
    ]);
    const isWeighed = (_: number, i: number): boolean => pins[i] >= 0 && !Number.isNaN(weights[i]);
    const bad = weights.findIndex((weight, i) => isWeighed(weight, i) && !(weight > 0 && weight < Infinity));
    if (bad >= 0) {
      const seed = await seedName(task, args.graph, vertices[bad]);
      throw new InputError(`${args.name}: the weight of "${seed}" is ${weights[bad]}. Give a finite number above 0.`);
    }
    savedWeights.save(task, { labels: pins.filter(isWeighed), values: weights.filter(isWeighed) });
    return null;
  },
  reduce: nothing,
});

export async function readSeedWeights(
  run: Run,
  { graph, cuts }: Sharding,
  table: Table,
  { pins, column }: { pins: VertexValues; column: number },
): Promise<SeedWeights> {
  const { name } = table;
  const { values: weights } = await joinNumbers(run, graph, table, { cuts, column, absent: Number.NaN, quiet: true });
  const listed = await run.superstep(listWeights, shardCount(cuts), { graph, cuts, name, pins, weights });
  return { name, saved: savedWeights.savedIn(listed) };
}

/** The column named `weight` after the first two, or a third one of numbers that has no name; or -1. */
export const weightColumn = ({ columns }: Table): number =>
  columns.findIndex(
    ({ name, type }, at) => at > 1 && (/^weight$/i.test(name) || (name === 'column3' && type !== 'text')),
  );

/** For each of the sorted labels, of which the seeded ones are the vertex count plus their integer. */
export async function votesOf(
  task: Task,
  graph: Graph,
  labels: Int32Array,
  weights?: SeedWeights,
): Promise<Float64Array> {
  const votes = new Float64Array(labels.length);
  if (!weights) return votes.fill(1).fill(SEED_WEIGHT, lowerBound(labels, graph.vertices));
  for await (const given of streamSaved<ByLabel>(task, weights.saved)) {
    for (let i = 0; i < given.labels.length; i++) {
      const at = lowerBound(labels, graph.vertices + given.labels[i]);
      if (labels[at] !== graph.vertices + given.labels[i]) continue;
      if (votes[at] > 0 && votes[at] !== given.values[i]) {
        const seed = await seedName(task, graph, given.labels[i]);
        throw new InputError(
          `${weights.name} gives the label of "${seed}" two weights, ${votes[at]} and ${given.values[i]}. Give each label one.`,
        );
      }
      votes[at] = given.values[i];
    }
  }
  return votes.map((vote) => vote || 1);
}
