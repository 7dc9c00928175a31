/** How many times a vote for each seeded label counts. */
import { defineStep, type Run, type Saved, type Task } from '../../engine/contract.ts';
import { lowerBound, sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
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
  /** Each shard saved the label and the weight of each of its seeds that has both. */
  readonly saved: Saved;
}

/** Why the weights cannot be used, if they cannot. */
type Flaw = string | null;
const firstFlaw = (flaws: Flaw[]): Flaw => flaws.find((flaw) => flaw !== null) ?? null;

const savedWeights = defineState<ByLabel>('communities.seed-weights');

const seedName = async (task: Task, graph: Graph, vertex: number): Promise<string> =>
  idAt(await gatherIds(task, graph, Int32Array.of(vertex)), 0);

const listWeights = defineStep({
  name: 'communities.weigh-seeds',
  async map(task, args: Sharding & { pins: VertexValues; weights: VertexValues }): Promise<Flaw> {
    const vertices = sequence(args.cuts[task.index], args.cuts[task.index + 1]);
    const [pins, weights] = await Promise.all([
      gatherValues<Int32Array>(task, args.pins, vertices),
      gatherValues<Float64Array>(task, args.weights, vertices),
    ]);
    const isWeighed = (_: number, i: number): boolean => pins[i] >= 0 && !Number.isNaN(weights[i]);
    const bad = weights.findIndex((weight, i) => isWeighed(weight, i) && !(weight > 0 && weight < Infinity));
    if (bad >= 0) {
      const seed = await seedName(task, args.graph, vertices[bad]);
      return `the weight of "${seed}" is ${weights[bad]}`;
    }
    savedWeights.save(task, { labels: pins.filter(isWeighed), values: weights.filter(isWeighed) });
    return null;
  },
  reduce: firstFlaw,
});

/** A label's integer is a vertex, and that vertex's shard checks it. */
const compareWeights = defineStep({
  name: 'communities.compare-seed-weights',
  async map(task, { graph, cuts, saved }: Sharding & SeedWeights): Promise<Flaw> {
    const { from, to } = rangeOf(cuts, task.index);
    const known = new Float64Array(to - from);
    for await (const { labels, values } of streamSaved<ByLabel>(task, saved)) {
      for (const [i, label] of labels.entries()) {
        if (label < from || label >= to) continue;
        known[label - from] ||= values[i];
        if (known[label - from] === values[i]) continue;
        return `the label of "${await seedName(task, graph, label)}" has two weights, ${known[label - from]} and ${values[i]}`;
      }
    }
    return null;
  },
  reduce: firstFlaw,
});

/** Undefined, with a warning, if the column cannot be labels' weights. It may be something else, such as each seed's score. */
export async function readSeedWeights(
  run: Run,
  { graph, cuts }: Sharding,
  table: Table,
  { pins, column }: { pins: VertexValues; column: number },
): Promise<SeedWeights | undefined> {
  const { values: weights } = await joinNumbers(run, graph, table, { cuts, column, absent: Number.NaN, quiet: true });
  const listed = await run.superstep(listWeights, shardCount(cuts), { graph, cuts, pins, weights });
  const saved = listed.result ? undefined : savedWeights.savedIn(listed);
  const flaw = saved
    ? (await run.superstep(compareWeights, shardCount(cuts), { graph, cuts, saved })).result
    : listed.result;
  if (saved && !flaw) return { saved };
  run.warn(`${table.name}: its weights were not used, since ${flaw}. Give each label one finite weight above 0.`);
  return undefined;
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
      if (labels[at] === graph.vertices + given.labels[i]) votes[at] = given.values[i];
    }
  }
  return votes.map((vote) => vote || 1);
}
