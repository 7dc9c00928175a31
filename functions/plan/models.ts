/**
 * The supersteps of each analysis, on workers whose caches are empty. Bytes follow from the stored formats. The share of
 * shards awake, the sizes of news and the speeds are fitted to counted runs: `bench/plan.ts` checks them.
 */
import { ARC_BYTES, VERTEX_BYTES } from '../algorithms/triangles/wedges.ts';
import { sum } from '../engine/fold.ts';
import { taskMemory } from '../engine/planner.ts';
import { type ShardCost, shardCount } from '../graph/cuts.ts';
import type { Range } from '../graph/graph.ts';
import { batchBytes, neighbourhoodBytes } from '../graph/neighbourhoods.ts';
import { branchingOf, namedBy } from './degrees.ts';
import { type Setting, sizeOf, smallTable, treeTable, trussTable, vertexTable } from './export-models.ts';
import { coreRounds, pathRounds, trussRounds } from './rounds.ts';
import { SECTION_BYTES, type StoredGraph } from './stored-graph.ts';
import { alike, eachShard, type Phase, Traffic } from './traffic.ts';

export type Model = (setting: Setting) => Promise<Phase[]>;

const LABEL_BYTES = 16;
const TREES_AT_ONCE = 8;
/** What the general model takes an analysis to need, when it has several shards. */
const GENERAL_SUPERSTEPS = 20;
const FEWER_SUPERSTEPS: Readonly<Record<string, number | undefined>> = { degrees: 1, simplify: 1, components: 4 };
export const GENERAL_COST: ShardCost = { bytesPerArc: 8, bytesPerVertex: 32, bytesPerGhost: 32 };

/** The vertices of other shards that a shard's arcs lead to. */
function ghostsOf(stored: StoredGraph, range: Range): number {
  const { degrees, edges, vertices } = stored.profile;
  return namedBy(degrees, stored.arcs(range) / (2 * edges)) * (1 - sizeOf(range) / vertices);
}

const fromHereUp = (stored: StoredGraph, { from }: Range): Range => ({ ...stored.whole, from });

const kcore: Model = async (setting) => {
  const { stored, cuts } = setting;
  const shards = shardCount(cuts);
  const sizes = (range: Range): { arcs: number; local: number; lists: number; state: number } => {
    const [arcs, local] = [stored.arcs(range), sizeOf(range) + ghostsOf(stored, range)];
    return { arcs, local, lists: 4 * arcs * (2 - 1 / shards) + 8 * local, state: 4 * (local + sizeOf(range)) };
  };
  const first = eachShard(cuts, (task, range) => {
    const { arcs, local, lists, state } = sizes(range);
    task.readGraph(stored, range, 'degrees', 'lower', 'higher').readGraph(stored, stored.whole, 'degrees');
    if (shards === 1) return task.save(4 * local).compute(arcs / 6e7, 4 * arcs + 36 * local);
    return task.save(lists + state + 4 * local).compute(arcs / 3e7, 12 * arcs + 28 * local);
  });
  const later = eachShard(cuts, (task, range) => {
    const { arcs, local, lists, state } = sizes(range);
    const news = local / 2 + shards * SECTION_BYTES;
    // Some tasks find that their news can wait, and leave their lists unread.
    const working = 0.7;
    return task
      .read(1, state + news, SECTION_BYTES)
      .read(0.45 * (shards - 1), state + news, news / shards)
      .read(working, lists + state, lists)
      .readMore(working, state + news, 4 * local)
      .save(working * state + news)
      .compute((working * arcs) / 2e8, lists + 20 * local);
  });
  return [
    { name: 'peel', tasks: first },
    {
      name: 'repair',
      tasks: later,
      supersteps: coreRounds(setting),
      awake: 0.7,
    },
    await vertexTable(setting, 1, 4, 2.5),
  ];
};

const triangles: Model = async (setting) => {
  const { stored, cuts, earlier } = setting;
  const shards = shardCount(cuts);
  const credits = (range: Range): number => 6 * ghostsOf(stored, range) * (1 - range.to / stored.graph.vertices);
  const intersect = eachShard(cuts, (task, range) => {
    const [arcs, above] = [stored.total('higherArcs', range), fromHereUp(stored, range)];
    const local = sizeOf(range) + Math.min(arcs, sizeOf(above) - sizeOf(range));
    const work = stored.total('wedges', range) + 30 * (arcs + sizeOf(range)) + 4 * stored.total('higherArcs', above);
    return task
      .readGraph(stored, range, 'degrees', 'higher')
      .readGraph(stored, above, 'degrees', 'higher')
      .save(8 * sizeOf(range) + credits(range) + shards * SECTION_BYTES)
      .compute(work / 1e9, ARC_BYTES * arcs + VERTEX_BYTES * local);
  });
  const output = sum(intersect.map((task) => task.bytesWritten)) / shards;
  const total = eachShard(cuts, (task, range, shard) =>
    task
      .read(1, intersect[shard].bytesWritten, 8 * sizeOf(range))
      .read(shard, output, output / shards)
      .readGraph(stored, range, 'degrees')
      .save(16 * sizeOf(range))
      .compute(sizeOf(range) / 5e7, 28 * sizeOf(range)),
  );
  return [
    // ktruss finds the counts on its way.
    ...(earlier.includes('ktruss') ? [] : [{ name: 'intersect', tasks: intersect, canPause: true }]),
    { name: 'total', tasks: total },
    await vertexTable(setting, 2, 8, 12),
  ];
};

const ktruss: Model = async (setting) => {
  const { stored, cuts } = setting;
  const shards = shardCount(cuts);
  // A ghost shares a triangle with the shard. Real graphs have some, however few their degrees would give by chance.
  const closed = Math.min(1, 0.3 + branchingOf(stored.profile.degrees) ** 3 / (10 * stored.graph.edges));
  const sizes = (range: Range): { owned: number; ghosts: number; local: number; work: number; held: number } => {
    const owned = stored.total('higherArcs', range);
    const work = stored.total('wedges', range) + stored.total('paths', range) + 30 * owned;
    const ghosts = closed * Math.min(0.5 * (stored.graph.edges - owned), 2 * owned);
    const local = Math.min(stored.graph.vertices, sizeOf(range) + ghostsOf(stored, range));
    return { owned, ghosts, local, work, held: 36 * owned + 28 * ghosts + 40 * local };
  };
  const support = eachShard(cuts, (task, range) => {
    const { owned, ghosts, local, work, held } = sizes(range);
    return task
      .readGraph(stored, range, 'degrees', 'higher')
      .readGraph(stored, stored.whole, 'degrees', 'higher')
      .write(4 * owned + 8 * ghosts + 12 * local)
      .save(6 * owned)
      .compute(work / 6e8 + stored.graph.edges / 2e8, held);
  });
  const round = (isFirst: boolean): Traffic[] =>
    eachShard(cuts, (task, range, shard) => {
      const { owned, ghosts, local, work, held } = sizes(range);
      const [lists, estimates] = [support[shard].bytesWritten, shards > 1 ? 6 * owned + 2 * ghosts : 0];
      const theirs = (2 * stored.graph.edges) / shards;
      task.read(1, lists, 4 * (owned + ghosts + local)).read(1, estimates + 6 * owned, isFirst ? 4 * owned : estimates);
      if (isFirst) task.read(shard, lists, (8 * local) / shards).save(8 * sizeOf(range));
      if (shards > 1) task.readMore(1, lists, 4 * ghosts).read((isFirst ? 1 : 0.6) * (shards - 1), 5 * theirs, theirs);
      return task
        .readMore(1, estimates + 6 * owned, 2 * owned)
        .save((isFirst ? 1 : 0.7) * (estimates + 2 * owned))
        .compute(work / (isFirst ? 1.5e8 : 1.5e9), held);
    });
  return [
    { name: 'support', tasks: support, canPause: true },
    { name: 'peel', tasks: round(true), canPause: true },
    {
      name: 'repair',
      tasks: round(false),
      supersteps: trussRounds(setting),
      awake: 0.95,
      canPause: true,
    },
    await trussTable(setting),
  ];
};

/** Every shard streams the graph past each batch of its roots. A search takes `effort` times the least that one can. */
function search({ run, stored, cuts }: Setting, effort: number): Phase[] {
  const shards = shardCount(cuts);
  const { blocks, edges } = stored.graph;
  const [bytes, room] = [sum(blocks.map(neighbourhoodBytes)) / shards, batchBytes(taskMemory(run))];
  const task = new Traffic();
  const batches = Math.ceil(bytes / room);
  for (let batch = 0; batch < batches; batch++) {
    task.readGraph(stored, stored.whole, 'degrees', 'degrees', 'higher', 'degrees', 'higher');
  }
  task.compute((effort * stored.total('wedges')) / shards / 3e8 + (batches * edges) / 3e7, Math.min(bytes, room));
  return [{ name: 'search', tasks: alike(shards, task), canPause: true }, smallTable()];
}

const cliques: Model = async (setting) => {
  const k = Number(setting.options.k);
  return search(setting, k < 7 ? 3 ** (k - 3) : 64);
};

const rectangles: Model = async ({ stored, cuts }) => {
  const paths = (stored.total('wedges') + stored.total('paths')) / shardCount(cuts);
  const tasks = eachShard(cuts, (task, range) => {
    const [arcs, tops] = [stored.arcs(range), fromHereUp(stored, range)];
    return task
      .readGraph(stored, range, 'degrees', 'lower', 'higher')
      .readGraph(stored, tops, 'degrees', 'lower')
      .compute(
        (paths + 10 * (arcs + stored.total('lowerArcs', tops))) / 8e8,
        8 * arcs + 16 * (sizeOf(range) + ghostsOf(stored, range)),
      );
  });
  return [{ name: 'pair', tasks, canPause: true }];
};

const sssp: Model = async (setting) => {
  const { stored, cuts, options } = setting;
  const shards = shardCount(cuts);
  const sources = (options.source as string[]).length;
  const waves = Math.ceil(sources / TREES_AT_ONCE);
  const trees = sources / waves;
  const theirs = (trees * LABEL_BYTES * stored.graph.vertices) / shards;
  const relax = eachShard(cuts, (task, range) => {
    const [labels, arcs] = [trees * LABEL_BYTES * sizeOf(range), stored.arcs(range)];
    task.readGraph(stored, range, 'degrees', 'lower', 'lowerValues', 'higher', 'higherValues');
    const held = task.bytesRead + 4 * labels + 20 * trees * ghostsOf(stored, range);
    // The search fetches a few blocks alone, before it takes the whole shard.
    if (shards === 1)
      return task
        .fetch(stored.graph.blocks.length / 2, task.bytesRead / 8, 8)
        .save(labels)
        .compute((trees * arcs) / 6e7, held);
    const offers = theirs / 2;
    return task
      .fetch(4, 0)
      .read(1, labels + offers, labels)
      .read(0.8 * (shards - 1), theirs + offers, theirs)
      .readMore(0.5 * (shards - 1), theirs + offers, offers / shards)
      .save(labels + offers)
      .compute((trees * arcs) / 1.5e8, held);
  });
  const find = new Traffic().readGraph(stored, stored.whole, 'ids').compute(stored.graph.vertices / 2e7, 0);
  const supersteps = waves * (1 + pathRounds(setting));
  return [
    { name: 'find', tasks: [find] },
    { name: 'relax', tasks: relax, supersteps, awake: shards > 1 ? 0.75 : 1 },
    { ...(await treeTable(setting, Math.ceil(trees), LABEL_BYTES)), supersteps: waves },
  ];
};

/** For an analysis or a method with no model: every superstep, each shard reads its lists and trades a value a vertex. */
export const generalModel: Model = async (setting) => {
  const { stored, cuts, options } = setting;
  const shards = shardCount(cuts);
  const supersteps =
    shards === 1 ? 1 : Number(options.iterations ?? FEWER_SUPERSTEPS[setting.name] ?? GENERAL_SUPERSTEPS);
  const tasks = eachShard(cuts, (task, range) => {
    const [arcs, values] = [stored.arcs(range), 8 * (sizeOf(range) + ghostsOf(stored, range))];
    return task
      .readGraph(stored, range, 'degrees', 'lower', 'higher')
      .read(shards > 1 ? shards : 0, values, values / shards)
      .save(values)
      .compute(arcs / (shards > 1 ? 5e7 : 1e7), 8 * arcs + 4 * values);
  });
  return [{ name: 'iterate', tasks, supersteps, canPause: true }, await vertexTable(setting, 1, 8, 12)];
};

/** By analysis, for its default method. */
export const models: Readonly<Record<string, Model | undefined>> = {
  kcore,
  triangles,
  ktruss,
  cliques,
  'maximal-cliques': async (setting) => search(setting, 64),
  rectangles,
  sssp,
};
