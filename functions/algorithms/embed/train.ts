/**
 * Trains vectors: a superstep for each stage or, where one shard has the whole graph, as many stages as there is time for.
 *
 * Vectors are no field of `converge`. Every one changes in every stage, and a shard's ghosts' vectors would not fit
 * beside its own, so they stream past it in pieces and its lists keep graph-wide numbers.
 */

import { heldBytes } from '../../engine/bundle.ts';
import { defineStep, type Outcome, type Run, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { SPAN_BYTES } from '../../engine/section-reader.ts';
import { sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherIds } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Ids } from '../../graph/ids.ts';
import { mix } from '../../graph/random.ts';
import { shardKey } from '../../graph/shard.ts';
import { streamedBytes } from '../../graph/stream.ts';
import { planShardWork, type ShardedWork, type Traffic } from '../../program/cost.ts';
import { type Arcs, listsOf, loadIncident } from '../../program/lists.ts';
import { defineState } from '../../program/state.ts';
import { Arena } from '../../wasm/arena.ts';
import { hashOfId, loadVisible } from './holdout.ts';
import type { Consensus, Measures, Method, Recipe, Training } from './method.ts';
import { ShardVectors, type StoredVectors, storedVectors, vectorWork } from './pieces.ts';
import { type Rows, strideOf } from './rows.ts';
import { spectral } from './spectral.ts';
import { vcne } from './vcne.ts';

const methods: Readonly<Record<Recipe['method'], Method>> = { spectral, vcne };

/** Its own vectors, the next, their running total as read and as held, and the pieces on their way in. */
const VECTORS_PER_VERTEX = 4.5;
/** Floats added in a second. */
const SPEED = 3e9;
/** A second shard turns one superstep into dozens, so only long work is worth spreading. */
const SPREADING_HANDICAP = 300;

interface ArcSums {
  readonly arcs: number;
  readonly weight: number;
}

interface Agreed extends ArcSums, Consensus {
  /** The last that was finished. */
  readonly stage: number;
}

interface Report extends ArcSums, Measures {
  readonly stage: number;
}

interface TrainArgs extends Training {
  /** Both are absent in the first superstep. */
  readonly agreed?: Agreed;
  readonly stored?: StoredVectors;
}

const savedLists = defineState<Arcs>('embed.lists');

/** Edges are held out only for `links`, which takes no weights. */
async function loadLists(task: Task, { graph, cuts, holdout }: Training): Promise<Arcs> {
  const range = rangeOf(cuts, task.index);
  if (holdout || !graph.weighted) return loadVisible(task, graph, range, holdout);
  return listsOf(await loadIncident(task, graph, range, { arcs: ['all'], weights: 'total' }), 'all', 'total', true);
}

/** Vectors about 1 long, drawn from each vertex's id. Its number would tell of its degree, hidden edges included. */
function randomize(rows: Rows, ids: Ids, { seed, dimensions }: Training): void {
  const { values, stride } = rows;
  const scale = Math.sqrt(3 / dimensions) / 2 ** 31;
  for (let v = 0; v < rows.count; v++) {
    const hash = hashOfId(ids, v, seed);
    for (let i = 0; i < dimensions; i++) values[v * stride + i] = scale * mix(hash ^ mix(i + 1));
  }
}

function agree(reports: readonly Report[], training: Training): Agreed {
  const { stage } = reports[0];
  return {
    stage,
    arcs: sum(reports.map(({ arcs }) => arcs)),
    weight: sum(reports.map(({ weight }) => weight)),
    ...methods[training.method].agree(stage, reports, training),
  };
}

const train = defineStep({
  name: 'embed.train',
  async map(task, { agreed: before, stored, ...training }: TrainArgs): Promise<Report> {
    const { graph, cuts, holdout } = training;
    const method = methods[training.method];
    const range = rangeOf(cuts, task.index);
    const isAlone = shardCount(cuts) === 1;
    const lists = await task.cached(
      shardKey(`embed ${graph.weighted} ${JSON.stringify(holdout)}`, graph, range),
      async () => (await savedLists.find(task)) ?? loadLists(task, training),
    );
    if (!before && !isAlone) savedLists.save(task, lists);
    const given = lists.weights ?? new Float32Array(0);
    const sums = { arcs: lists.neighbours.length, weight: sum(given) };

    const owned = range.to - range.from;
    const bytes = ShardVectors.bytes(task, training) + method.bytes(training, owned, sums.arcs);
    const restoredBytes = before ? 4 * strideOf(training.dimensions) * owned : 0;
    task.reserve(bytes + restoredBytes + heldBytes(lists) + 4 * given.length + graph.vertices / 4);
    const arena = new Arena(bytes);
    const vectors = new ShardVectors(task, arena, training);
    if (stored) await vectors.load(stored);
    else randomize(vectors.own, await gatherIds(task, graph, sequence(range.from, range.to)), training);

    let report: Report = { stage: 0, ...sums };
    if (before || isAlone) {
      let agreed = before ?? agree([report], training);
      const { arcs, weight } = agreed;
      const weights = Float32Array.from(given, (value) => (value > 0 ? (value / weight) * arcs : 0));
      const trainer = method.start({ task, training, arena, network: { ...lists, weights }, arcs, vectors, stored });
      for (;;) {
        const stage = agreed.stage + 1;
        report = { stage, ...sums, ...(await trainer.advance(stage, agreed)) };
        if (!isAlone || stage === method.stages(training) || task.shouldYield()) break;
        agreed = agree([report], training);
      }
    }
    vectors.save();
    return report;
  },
  reduce: agree,
});

/** `otherSeconds` is work on the same shards that divides well, and `otherBytes` what it holds for a vertex. */
export function planTraining(
  run: Run,
  graph: Graph,
  dimensions: number,
  recipe: Recipe,
  otherSeconds = 0,
  otherBytes = 0,
): ShardedWork {
  const stride = strideOf(dimensions);
  const stages = methods[recipe.method].stages(recipe);
  const seconds = (stages * sum(graph.blocks.map(vectorWork)) * stride) / SPEED;
  const [vectors, lists] = [4 * stride * graph.vertices, 2 * streamedBytes(graph, 'higher')];
  // In every stage, each shard streams the vectors of all.
  const stage = (shards: number): Traffic => ({
    supersteps: stages + 1,
    seconds: seconds / stages,
    moved: lists + (shards + 2) * vectors,
    written: 1.35 * vectors,
    gets: shards * (shards + 6) + (shards * vectors) / SPAN_BYTES,
    waits: 5,
  });
  const alone = { seconds, moved: lists + 2 * vectors, written: 2 * vectors };
  return planShardWork(run, graph, {
    bytesPerArc: graph.weighted ? 32 : 12,
    bytesPerVertex: 4 * stride * VECTORS_PER_VERTEX + 4 * (recipe.negatives ?? 0) + 64 + otherBytes,
    bytesPerGhost: 0,
    seconds: (seconds + otherSeconds) / SPREADING_HANDICAP,
    work: vectorWork,
    loads: ({ length: shards }) => [
      shards > 1 ? stage(shards) : alone,
      ...(otherSeconds > 0 ? [{ seconds: otherSeconds, moved: shards * (lists + vectors / 2), waits: 7 }] : []),
    ],
  });
}

/** Read the vectors with `storedVectors`, and discard the outcome when they have served. */
export async function trainVectors(run: Run, training: Training): Promise<Outcome> {
  const shards = shardCount(training.cuts);
  let round = await run.superstep(train, shards, training);
  while (round.result.stage < methods[training.method].stages(training)) {
    const args = { ...training, agreed: round.result, stored: storedVectors(round) };
    round = await run.superstep(train, shards, args, round);
  }
  return round;
}
