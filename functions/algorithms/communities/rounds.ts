/** Local moving across shards. In a round, one superstep, each shard converges against the others' last labels. */
import { defineStep, type Outcome, type Run, type Saved, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { lowerBound, pick } from '../../graph/arrays.ts';
import { shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues, vertexValues } from '../../graph/gather.ts';
import { Random } from '../../graph/random.ts';
import { rankLabels, sumByRank, sumTallies, type Tally } from './labels.ts';
import { type Level, loadLevel, vertexCount } from './level.ts';
import { moveVertices, orderOfRound } from './move.ts';

export interface Rules {
  readonly seed: number;
  /** As in `Moving`. */
  readonly pressure: number;
  /** Each vertex's seeded label, or -1. Seeded labels follow the vertex numbers, and are fewer than the vertices. */
  readonly pins?: VertexValues;
}

interface RoundArgs extends Rules {
  readonly level: Level;
  readonly round: number;
  /** Without them, every vertex is alone. */
  readonly labels?: VertexValues;
  readonly volumes?: Saved;
}

interface Moves {
  readonly moved: number;
  readonly waiting: number;
}

const labelLimit = (level: Level, { pins }: Pick<Rules, 'pins'>): number => (pins ? 2 : 1) * vertexCount(level);

/** Saves the labels of a shard's own vertices, and its share of each label's volume. */
export function saveLabels(task: Task, labels: Int32Array, volumes: Float64Array, limit: number): void {
  const { members, ranks } = rankLabels(labels, limit);
  task.save('labels', { values: labels });
  task.save('volumes', { labels: members, values: sumByRank(ranks, volumes, members.length) } satisfies Tally);
}

const moveRound = defineStep({
  name: 'communities.move',
  async map(task, args: RoundArgs): Promise<Moves> {
    const { level, seed, round, pressure } = args;
    const shard = await loadLevel(task, level);
    const { first, last, vertices } = shard;
    const before = args.labels ? await gatherValues<Int32Array>(task, args.labels, vertices) : vertices;
    const ranked = rankLabels(before, labelLimit(level, args));
    const { members, ranks: labels } = ranked;
    const totals = args.volumes ? await sumTallies(task, args.volumes, ranked) : new Float64Array(members.length);
    const waiting = moveVertices({
      lists: shard,
      first,
      labels,
      totals,
      pressure,
      random: new Random(seed, round * shardCount(level.cuts) + task.index),
      order: vertices.length > last - first ? orderOfRound(members, seed, round) : undefined,
      seeds: args.pins && {
        from: lowerBound(members, vertexCount(level)),
        pins: await gatherValues(task, args.pins, vertices.subarray(first, last)),
      },
    });
    const after = pick(members, labels.subarray(first, last));
    if (pressure > 0) saveLabels(task, after, shard.volumes, vertexCount(level));
    else task.save('labels', { values: after });
    let moved = 0;
    for (let i = 0; i < after.length; i++) if (after[i] !== before[first + i]) moved++;
    return { moved, waiting };
  },
  reduce: (reports: Moves[]): Moves => ({
    moved: sum(reports.map((report) => report.moved)),
    waiting: sum(reports.map((report) => report.waiting)),
  }),
});

export interface Patience {
  readonly mostRounds: number;
  /** Stop when the vertices that moved or wait to are at most this share of the most that did in a round. */
  readonly tolerance: number;
  /** Stop when they are at most so many. */
  readonly negligible?: number;
}

export interface Settled {
  readonly labels: VertexValues;
  /** The vertices that might still have moved. */
  readonly restless: number;
  readonly hasMoved: boolean;
}

/** Runs rounds from a superstep that saved `labels` and, unless the pressure is 0, `volumes`. */
export async function settle(
  run: Run,
  level: Level,
  rules: Rules,
  { mostRounds, tolerance, negligible = 0 }: Patience,
  start?: Outcome,
): Promise<Settled> {
  const { cuts } = level;
  let last = start;
  for (let round = 0, peak = 0; ; round++) {
    const labels = last && vertexValues(cuts, last, 'labels');
    const volumes = rules.pressure > 0 ? last?.saved('volumes') : undefined;
    const outcome = await run.superstep(moveRound, shardCount(cuts), { ...rules, level, round, labels, volumes }, last);
    const { moved, waiting } = outcome.result;
    run.trace({ vertices: vertexCount(level), changed: moved });
    // A lone shard has seen the effect of all its moves.
    const restless = waiting + (shardCount(cuts) > 1 ? moved : 0);
    peak = Math.max(peak, moved + waiting);
    if (restless <= Math.max(negligible, tolerance * peak) || round + 1 >= mostRounds) {
      return { labels: vertexValues(cuts, outcome, 'labels'), restless, hasMoved: peak > 0 };
    }
    last = outcome;
  }
}
