/**
 * Label propagation: each vertex takes the label that weighs most among its neighbours, and keeps its own in a tie
 * (Raghavan, Albert and Kumara, "Near linear time algorithm to detect community structures", 2007).
 */
import type { Run } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import { lookUp } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { converge, defineRounds } from '../../program/converge.ts';
import { field } from '../../program/fields.ts';
import { countOfVertices } from '../../program/numbers.ts';
import { defineState } from '../../program/state.ts';
import { rankLabels } from './labels.ts';
import { hasWeights, weigh } from './network.ts';
import { type SeedWeights, votesOf } from './seed-weights.ts';
import { beginRound, playRound, type ShardMoving } from './shard-moves.ts';

const MOST_ROUNDS = 40;
/** The last few vertices of a large graph are not worth a superstep each. */
const NEGLIGIBLE_SHARE = 1e-4;

export interface Seeding {
  /** Each vertex's first label. Seeded labels follow the vertex numbers, and are fewer than the vertices. */
  readonly labels: VertexValues;
  /** Not negative for a vertex that keeps its label. */
  readonly pins: VertexValues;
  readonly weights?: SeedWeights;
}

interface Propagation {
  readonly seed: number;
  /** Stop when no more vertices than this are active. */
  readonly negligible: number;
  /** Without it, every vertex starts alone. */
  readonly seeding?: Seeding;
}

const pausedRound = defineState<ShardMoving>('communities.moving');

const propagate = defineRounds({
  name: 'communities.propagate',
  arcs: ['all'],
  weights: 'total',
  fields: ({ seeding }: Propagation) => ({
    shared: { label: field(Int32Array) },
    own: { pin: field(Int32Array, 0, seeding ? 1 : 0) },
  }),
  totals: { moved: 'sum', active: 'sum' },
  cost: (_, graph) => ({ bytesPerArc: hasWeights(graph) ? 12 : 0, bytesPerVertex: 64, bytesPerGhost: 32 }),
  async start({ task, args: { seeding }, shard, values }): Promise<void> {
    values.label.set(seeding ? await lookUp(task, seeding.labels, shard.vertices) : shard.vertices);
    if (seeding) values.pin.set(await lookUp(task, seeding.pins, shard.vertices.subarray(0, shard.owned)));
  },
  async round(round): Promise<void> {
    const { task, graph, args, values } = round;
    const shard = weigh(round.shard);
    const turn = { seed: args.seed, round: round.number, shard: task.index, shards: shardCount(round.cuts) };
    const begin = (): ShardMoving => {
      const ranked = rankLabels(values.label, (args.seeding ? 2 : 1) * graph.vertices);
      return beginRound(shard, turn, ranked, new Float64Array(ranked.members.length));
    };
    const moving = round.place === undefined ? begin() : await pausedRound.restore(task);
    const seeds = args.seeding && {
      votes: await votesOf(task, graph, moving.members, args.seeding.weights),
      pins: values.pin,
    };
    const moves = playRound(shard, turn, moving, { penalty: 0, seeds }, round.isDue);
    if (moves) {
      values.label.set(moves.labels);
      round.add('moved', moves.moved);
      round.add('active', moves.active);
    } else {
      pausedRound.save(task, moving);
      round.pause(moving.head);
    }
  },
  until: ({ active }, rounds, { negligible }) => active <= negligible || rounds >= MOST_ROUNDS,
});

export async function propagateLabels(run: Run, graph: Graph, seed: number, seeding?: Seeding): Promise<VertexValues> {
  const args = { seed, seeding, negligible: NEGLIGIBLE_SHARE * graph.vertices };
  const { values, totals } = await converge(run, graph, propagate, args, {
    results: ['label'],
    trace: ({ totals }) => ({ vertices: graph.vertices, changed: totals.moved }),
  });
  if (totals.active > args.negligible) {
    run.warn(
      `Label propagation stopped after ${MOST_ROUNDS} rounds, with up to ${countOfVertices(totals.active)} still moving.`,
    );
  }
  return values('label');
}
