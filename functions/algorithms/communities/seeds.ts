/**
 * Label propagation from seeds. A seed keeps its label, which weighs more than others. Weight alone is not enough: in a
 * large group another label may grow first and leave the seed alone in it. So once labels have settled, each seed
 * claims the unseeded community that it is most tied to, if that is more than to its own, and labels settle again.
 *
 * A seeded label travels as the vertex count plus its integer, so that it cannot be taken for a vertex's own.
 */
import { defineStep, type Run, type Saved } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { nothing, sum } from '../../engine/fold.ts';
import { IntList, pick, sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues, vertexValues } from '../../graph/gather.ts';
import { type JoinedLabels, joinLabels } from '../../tables/join.ts';
import { idColumns, type Table } from '../../tables/table.ts';
import { connectedParts } from './connect.ts';
import { rankLabels, streamSaved, type Tally } from './labels.ts';
import { type BaseLevel, loadLevel } from './level.ts';
import { propagateLabels } from './lpa.ts';
import { Links } from './network.ts';

/** In a table of one column, each seed's label is its own id. */
export async function readSeeds(run: Run, { graph, cuts }: BaseLevel, table: Table): Promise<JoinedLabels> {
  const [vertex] = idColumns(table, ['vertex']);
  const seeds = await joinLabels(run, graph, table, { cuts, column: table.columns.length === 1 ? vertex : undefined });
  if (seeds.listed === 0) {
    throw new InputError(
      `${table.name} seeds no vertex of the graph. Each line should hold a vertex id, and may add a label.`,
    );
  }
  const unused = table.rows - seeds.listed - seeds.unknown;
  if (unused > 0) run.warn(`${table.name}: ${unused} of its rows repeat a seed or have no label, and were left out.`);
  return seeds;
}

interface SeedArgs {
  readonly level: BaseLevel;
  readonly pins: VertexValues;
}

const ownVertices = ({ cuts }: BaseLevel, shard: number): Int32Array => sequence(cuts[shard], cuts[shard + 1]);

const plantSeeds = defineStep({
  name: 'communities.plant',
  async map(task, { level, pins }: SeedArgs): Promise<null> {
    const { from } = rangeOf(level.cuts, task.index);
    const seeds = await gatherValues<Int32Array>(task, pins, ownVertices(level, task.index));
    task.save('labels', { values: seeds.map((seed, i) => (seed < 0 ? from + i : level.graph.vertices + seed)) });
    return null;
  },
  reduce: nothing,
});

const claimLabels = defineStep({
  name: 'communities.claim',
  async map(task, { level, pins, labels }: SeedArgs & { labels: VertexValues }): Promise<number> {
    const shard = await loadLevel(task, level);
    const seededFrom = level.graph.vertices;
    const seeds = await gatherValues(task, pins, ownVertices(level, task.index));
    const { members, ranks } = rankLabels(await gatherValues(task, labels, shard.vertices), 2 * seededFrom);
    const links = new Links(members.length);
    const [claimed, claimants] = [new IntList(), new IntList()];
    for (let i = 0; i < seeds.length; i++) {
      if (seeds[i] < 0) continue;
      links.add(shard, i, ranks);
      let best = ranks[shard.first + i];
      for (const rank of links.labels.subarray(0, links.count)) {
        if (members[rank] < seededFrom && links.weights[rank] > links.weights[best]) best = rank;
      }
      links.clear();
      if (members[best] >= seededFrom) continue;
      claimed.push(members[best]);
      claimants.push(seededFrom + seeds[i]);
    }
    task.save('claims', { labels: claimed.view(), values: claimants.view() } satisfies Tally<Int32Array>);
    return claimed.length;
  },
  reduce: (claims: number[]): number => sum(claims),
});

const grantClaims = defineStep({
  name: 'communities.grant',
  async map(task, { level, labels, claims }: { level: BaseLevel; labels: VertexValues; claims: Saved }): Promise<null> {
    const own = await gatherValues<Int32Array>(task, labels, ownVertices(level, task.index));
    const { members, set, ranks } = rankLabels(own, 2 * level.graph.vertices);
    // Of rival claims the last wins, which is that of the seed of highest degree.
    for await (const { labels: claimed, values } of streamSaved<Tally<Int32Array>>(task, claims)) {
      for (let i = 0; i < claimed.length; i++) if (set.has(claimed[i])) members[set.rank(claimed[i])] = values[i];
    }
    task.save('labels', { values: pick(members, ranks) });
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
    task.save('labels', { values: labels.map((label, i) => (label >= seededFrom ? label - seededFrom : parts[i])) });
    return null;
  },
  reduce: nothing,
});

/** Labels a seeded community with its label's integer, which is one of its seeds, and another with its highest vertex. */
export async function growFromSeeds(
  run: Run,
  level: BaseLevel,
  pins: VertexValues,
  seed: number,
): Promise<VertexValues> {
  const shards = shardCount(level.cuts);
  const planted = await run.superstep(plantSeeds, shards, { level, pins });
  let labels = await propagateLabels(run, level, { seed, pins }, planted);
  const claimed = await run.superstep(claimLabels, shards, { level, pins, labels });
  if (claimed.result > 0) {
    const granted = await run.superstep(grantClaims, shards, { level, labels, claims: claimed.saved('claims') });
    labels = await propagateLabels(run, level, { seed, pins }, granted);
  }
  const parts = await connectedParts(run, level, labels);
  return vertexValues(level.cuts, await run.superstep(keepSeeded, shards, { level, labels, parts }), 'labels');
}
