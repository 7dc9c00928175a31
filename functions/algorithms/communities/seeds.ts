/**
 * Label propagation from seeds. A label that weighed more from the start would flood the graph, since all its rivals are
 * then single vertices. So labels first settle without seeds. Each seed then gives its label to the community that it is
 * in and to its neighbours, and labels settle again, with the seeds fixed and their labels weighing more.
 *
 * A seeded label travels as the vertex count plus its integer, so that it cannot be taken for a vertex's own.
 */

import { defineStep, type Run, type Saved } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { nothing } from '../../engine/fold.ts';
import { sequence } from '../../graph/arrays.ts';
import { shardCount } from '../../graph/cuts.ts';
import { gatherValues, lookUp, streamSaved, type VertexValues } from '../../graph/gather.ts';
import { countOf } from '../../program/numbers.ts';
import { defineState } from '../../program/state.ts';
import { type JoinedLabels, joinLabels } from '../../tables/join.ts';
import { idColumns, type Table } from '../../tables/table.ts';
import { connectedParts } from './connect.ts';
import { type ByLabel, labelsIn, type Ranked, rankLabels, savedLabels } from './labels.ts';
import { type BaseLevel, loadLevel } from './level.ts';
import { propagateLabels } from './lpa.ts';
import { LabelWeights, type WeightedShard } from './network.ts';
import { readSeedWeights, type SeedWeights, votesOf, weightColumn } from './seed-weights.ts';

export interface Seeds extends JoinedLabels {
  readonly weights?: SeedWeights;
}

/** In a table of one column, each seed's label is its own id. */
export async function readSeeds(run: Run, { graph, cuts }: BaseLevel, table: Table): Promise<Seeds> {
  const [vertex] = idColumns(table, ['vertex']);
  const seeds = await joinLabels(run, graph, table, { cuts, column: table.columns.length === 1 ? vertex : undefined });
  if (seeds.listed === 0) {
    throw new InputError(
      `${table.name} seeds no vertex of the graph. Each line should hold a vertex id, and may add a label.`,
    );
  }
  const unused = table.rows - seeds.listed - seeds.unknown;
  if (unused > 0) run.warn(`${table.name}: left out ${countOf(unused, 'row')} with a repeated seed or no label.`);
  const column = weightColumn(table);
  if (column < 0) return seeds;
  return { ...seeds, weights: await readSeedWeights(run, { graph, cuts }, table, { pins: seeds.values, column }) };
}

interface SeedArgs {
  readonly level: BaseLevel;
  readonly pins: VertexValues;
  readonly weights?: SeedWeights;
  /** What propagation without seeds found. */
  readonly labels: VertexValues;
}

const ownVertices = ({ cuts }: BaseLevel, shard: number): Int32Array => sequence(cuts[shard], cuts[shard + 1]);

/** For each seed, the community that it is in and its own label. */
const savedClaims = defineState<ByLabel<Int32Array>>('communities.claims');

const claimLabels = defineStep({
  name: 'communities.claim',
  async map(task, { level, pins, labels }: SeedArgs): Promise<null> {
    const vertices = ownVertices(level, task.index);
    const seeds = await gatherValues<Int32Array>(task, pins, vertices);
    const own = await gatherValues<Int32Array>(task, labels, vertices);
    const claims = { labels: own.filter((_, i) => seeds[i] >= 0), values: seeds.filter((seed) => seed >= 0) };
    savedClaims.save(task, claims);
    return null;
  },
  reduce: nothing,
});

/** For each owned vertex, its own seed label, or else the one with most weight among its neighbours, or else -1. */
function nearestSeeds(
  shard: WeightedShard,
  seeds: Int32Array,
  { members, ranks }: Ranked,
  votes: Float64Array,
): Int32Array {
  // Rank 0 stands for no seed.
  const shifted = ranks.map((rank) => rank + 1);
  const links = new LabelWeights(members.length + 1);
  return seeds.subarray(0, shard.owned).map((seed, i) => {
    if (seed >= 0) return seed;
    links.add(shard, i, shifted);
    let best = 0;
    const worthOf = (rank: number): number => (rank > 0 ? links.weights[rank] * votes[rank - 1] : 0);
    for (let j = 0; j < links.count; j++) if (worthOf(links.labels[j]) > worthOf(best)) best = links.labels[j];
    links.clear();
    return best > 0 ? members[best - 1] : -1;
  });
}

const plantSeeds = defineStep({
  name: 'communities.plant',
  async map(task, { level, pins, weights, labels, claims }: SeedArgs & { claims: Saved }): Promise<null> {
    const size = level.graph.vertices;
    const { members, set, ranks } = rankLabels(await gatherValues(task, labels, ownVertices(level, task.index)), size);
    // Of rival claims the last wins, which is that of the seed of highest degree.
    for await (const { labels: claimed, values } of streamSaved<ByLabel<Int32Array>>(task, claims)) {
      for (let i = 0; i < claimed.length; i++)
        if (set.has(claimed[i])) members[set.rank(claimed[i])] = size + values[i];
    }
    const shard = await loadLevel(task, level);
    const near = await lookUp(task, pins, shard.vertices);
    const ranked = rankLabels(near, size);
    const seeded = ranked.members.map((label) => size + label);
    const seeds = nearestSeeds(shard, near, ranked, await votesOf(task, level.graph, seeded, weights));
    savedLabels.save(task, { values: seeds.map((seed, i) => (seed < 0 ? members[ranks[i]] : size + seed)) });
    return null;
  },
  reduce: nothing,
});

const keepSeeded = defineStep({
  name: 'communities.keep-seeded',
  async map(task, args: { level: BaseLevel; labels: VertexValues; parts: VertexValues }): Promise<null> {
    const { level } = args;
    const seededFrom = level.graph.vertices;
    const labels = await gatherValues<Int32Array>(task, args.labels, ownVertices(level, task.index));
    const parts = await gatherValues<Int32Array>(task, args.parts, ownVertices(level, task.index));
    savedLabels.save(task, { values: labels.map((label, i) => (label >= seededFrom ? label - seededFrom : parts[i])) });
    return null;
  },
  reduce: nothing,
});

/** Labels a seeded community with its label's integer, which is one of its seeds, and another with its highest vertex. */
export async function growFromSeeds(
  run: Run,
  level: BaseLevel,
  { values: pins, weights }: Seeds,
  seed: number,
): Promise<VertexValues> {
  const shards = shardCount(level.cuts);
  const args = { level, pins, weights, labels: await propagateLabels(run, level.graph, seed) };
  const claims = savedClaims.savedIn(await run.superstep(claimLabels, shards, args));
  const planted = labelsIn(level.cuts, await run.superstep(plantSeeds, shards, { ...args, claims }));
  const labels = await propagateLabels(run, level.graph, seed, { labels: planted, pins, weights });
  const parts = await connectedParts(run, level.graph, labels);
  return labelsIn(level.cuts, await run.superstep(keepSeeded, shards, { level, labels, parts }));
}
