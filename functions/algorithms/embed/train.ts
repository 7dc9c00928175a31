/** Trains vectors: a superstep for each stage or, where one shard has the whole graph, as many stages as there is time for. */
import { heldBytes } from '../../engine/bundle.ts';
import { defineStep, type Outcome, type Run, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Lists, loadWeights } from '../../graph/adjacency.ts';
import { sequence } from '../../graph/arrays.ts';
import { type Cuts, planCuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherIds } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Ids } from '../../graph/ids.ts';
import { mix } from '../../graph/random.ts';
import { shardKey } from '../../graph/shard.ts';
import type { Weights } from '../../graph/weights.ts';
import { Arena } from '../../wasm/arena.ts';
import { loadVisible } from './holdout.ts';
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

interface Totals {
  readonly arcs: number;
  readonly weight: number;
}

interface Progress extends Totals, Consensus {
  /** The last that was finished. */
  readonly stage: number;
}

interface Report extends Totals, Measures {
  readonly stage: number;
}

interface TrainArgs extends Training {
  /** Both are absent in the first superstep. */
  readonly progress?: Progress;
  readonly stored?: StoredVectors;
}

interface WeighedLists extends Lists {
  readonly weights: Weights;
}

async function loadLists(task: Task, { graph, cuts, holdout }: Training): Promise<WeighedLists> {
  const range = rangeOf(cuts, task.index);
  const { offsets, neighbours } = await loadVisible(task, graph, range, holdout);
  if (!graph.weighted) return { offsets, neighbours, weights: new Float32Array(0) };
  const weights = await loadWeights(task, graph, range, 'both', 'total');
  if (!graph.directed) return { offsets, neighbours, weights };
  const inward = await loadWeights(task, graph, range, 'both', 'totalIn');
  return { offsets, neighbours, weights: Float64Array.from(weights, (weight, arc) => weight + inward[arc]) };
}

/** Vectors about 1 long, drawn from each vertex's id. Its number would tell of its degree, hidden edges included. */
function randomize(rows: Rows, { codes, offsets, bytes }: Ids, { seed, dimensions }: Training): void {
  const { values, stride } = rows;
  const scale = Math.sqrt(3 / dimensions) / 2 ** 31;
  for (let v = 0; v < rows.count; v++) {
    const code = codes[v];
    let hash = mix(mix(seed) ^ Math.max(code, -1));
    if (code < 0) for (let at = offsets[~code]; at < offsets[~code + 1]; at++) hash = mix(hash + bytes[at]);
    for (let i = 0; i < dimensions; i++) values[v * stride + i] = scale * mix(hash ^ mix(i + 1));
  }
}

function agree(reports: readonly Report[], training: Training): Progress {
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
  async map(task, { progress: before, stored, ...training }: TrainArgs): Promise<Report> {
    const { graph, cuts, holdout } = training;
    const method = methods[training.method];
    const range = rangeOf(cuts, task.index);
    const isAlone = shardCount(cuts) === 1;
    const lists = await task.cached(
      shardKey(`embed ${graph.weighted} ${JSON.stringify(holdout)}`, graph, range),
      async () => (await task.restore<WeighedLists>('lists')) ?? loadLists(task, training),
    );
    if (!before && !isAlone) task.save('lists', lists);
    const totals = { arcs: lists.neighbours.length, weight: sum(lists.weights) };

    const owned = range.to - range.from;
    const bytes = ShardVectors.bytes(task, training) + method.bytes(training, owned, totals.arcs);
    const restoredBytes = before ? 4 * strideOf(training.dimensions) * owned : 0;
    task.reserve(bytes + restoredBytes + heldBytes(lists) + 4 * lists.weights.length + graph.vertices / 4);
    const arena = new Arena(bytes);
    const vectors = new ShardVectors(task, arena, training);
    if (stored) await vectors.load(stored);
    else randomize(vectors.own, await gatherIds(task, graph, sequence(range.from, range.to)), training);

    let report: Report = { stage: 0, ...totals };
    if (before || isAlone) {
      let progress = before ?? agree([report], training);
      const { arcs, weight } = progress;
      const weights = Float32Array.from(lists.weights, (value) => (value > 0 ? (value / weight) * arcs : 0));
      const trainer = method.start({ task, training, arena, network: { ...lists, weights }, arcs, vectors, stored });
      for (;;) {
        const stage = progress.stage + 1;
        report = { stage, ...totals, ...(await trainer.advance(stage, progress)) };
        if (!isAlone || stage === method.stages(training) || task.shouldYield()) break;
        progress = agree([report], training);
      }
    }
    vectors.save();
    return report;
  },
  reduce: agree,
});

/** `otherSeconds` is work on the same shards that divides well. */
export function planTraining(run: Run, graph: Graph, dimensions: number, recipe: Recipe, otherSeconds = 0): Cuts {
  const stride = strideOf(dimensions);
  const seconds = (methods[recipe.method].stages(recipe) * sum(graph.blocks.map(vectorWork)) * stride) / SPEED;
  return planCuts(run, graph, {
    bytesPerArc: graph.weighted ? 32 : 12,
    bytesPerVertex: 4 * stride * VECTORS_PER_VERTEX + 4 * (recipe.negatives ?? 0) + 64,
    bytesPerGhost: 0,
    seconds: (seconds + otherSeconds) / SPREADING_HANDICAP,
    work: vectorWork,
  });
}

/** Read the vectors with `storedVectors`, and discard the outcome when they have served. */
export async function trainVectors(run: Run, training: Training): Promise<Outcome> {
  const shards = shardCount(training.cuts);
  let round = await run.superstep(train, shards, training);
  while (round.result.stage < methods[training.method].stages(training)) {
    const args = { ...training, progress: round.result, stored: storedVectors(round) };
    round = await run.superstep(train, shards, args, round);
  }
  return round;
}
