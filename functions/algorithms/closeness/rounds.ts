/** Distances across shards. Every search of a wave makes one hop a round, and shards announce whom they reached. */
import { heldBytes } from '../../engine/bundle.ts';
import { transpose } from '../../graph/adjacency.ts';
import { IntList } from '../../graph/arrays.ts';
import { defineRounds } from '../../program/converge.ts';
import { type Field, field } from '../../program/fields.ts';
import { defineAnnouncement } from '../../program/ghosts.ts';
import type { Round } from '../../program/rounds.ts';
import { defineChannel, type Rows } from '../../program/scatter.ts';
import { defineState } from '../../program/state.ts';
import {
  audienceSizes,
  costOfWaves,
  localSources,
  nextWave,
  rowsOf,
  sourcesIn,
  type Wave,
  type WaveCost,
} from '../sources/waves.ts';
import { distances, GROUP_SIZE, Hop } from './distances.ts';

type WaveRound = Round<Wave, 'out', { sums: Field<Float64Array> }, { reached: 'sum' }>;

/** Rows are in the order of their groups. */
interface Arrivals {
  readonly groups: Int32Array;
  readonly masks: Int32Array;
}

/** A row in lists with room to grow, and an announced one with its places in the border and its packed copy. */
const BYTES = { row: 30, announced: 28 } as const;
/** One row serves a group. A level may reach every vertex, and the last one's rows are held too. */
export const WAVE_COST: WaveCost = {
  passes: 1,
  sentBytes: 0.5,
  bytesPerVertex: (20 + BYTES.row) / GROUP_SIZE,
  bytesPerGhost: (16 + BYTES.announced) / GROUP_SIZE,
};

const ownArrivals = defineChannel<Arrivals>('closeness.own');
const ghostArrivals = defineAnnouncement<Arrivals>('closeness.ghosts');
/** For each group and owned vertex, the searches that have reached it. */
const savedSeen = defineState<{ seen: Int32Array }>('closeness.seen');

export const searchWaves = defineRounds({
  name: 'closeness.wave',
  arcs: ['out'],
  usesBorder: true,
  inAnyOrder: true,
  fields: (_: Wave) => ({ own: { sums: field(Float64Array, 0, distances.width) } }),
  totals: { reached: 'sum' },
  cost: (wave, graph) => costOfWaves(distances, graph, wave, WAVE_COST),
  async round(round): Promise<void> {
    const { args, shard, values, graph } = round;
    if (args.phase === 'out') return hopAll(round);
    for (let v = 0; v < shard.owned; v++)
      distances.finish(values.sums, distances.width * v, shard.vertices[v], args.sample, graph.directed);
  },
  until: (_totals, _rounds, { phase }) => phase === 'finish',
  steer: (wave, { reached }) => (reached > 0 ? { ...wave, level: wave.level + 1 } : nextWave(wave)),
});

class ArrivalList {
  private readonly lists = [new IntList(), new IntList(), new IntList()];

  push(vertex: number, group: number, mask: number): void {
    this.lists[0].push(vertex);
    this.lists[1].push(group);
    this.lists[2].push(mask);
  }

  get rows(): Rows<Arrivals> {
    const [keys, groups, masks] = this.lists.map((list) => list.view());
    return { keys, groups, masks };
  }
}

/** Level 0, which every shard knows without being told. */
function atSources({ args, shard }: WaveRound, seen: Int32Array): Rows<Arrivals> {
  const arrivals = new ArrivalList();
  for (const [search, v] of localSources(args, shard).entries()) {
    const group = Math.floor(search / GROUP_SIZE);
    if (v >= 0) arrivals.push(v, group, 1 << search);
    if (v >= 0 && v < shard.owned) seen[group * shard.owned + v] |= 1 << search;
  }
  return arrivals.rows;
}

async function hopAll(round: WaveRound): Promise<void> {
  const { task, shard, border, args, mail, values } = round;
  const groups = Math.ceil(sourcesIn(args) / GROUP_SIZE);
  const isFresh = args.level === 0 && round.place === undefined;
  const seen = isFresh ? new Int32Array(groups * shard.owned) : (await savedSeen.restore(task)).seen;
  const level =
    args.level === 0 ? [atSources(round, seen)] : [...ownArrivals.pick(mail), ...ghostArrivals.pick(mail, border)];
  const lists = transpose(shard.out, shard.size);
  const hop = new Hop(lists, shard.owned, args.sample);
  const audience = audienceSizes(border);
  const made = new ArrivalList();
  let bytes = heldBytes([shard, lists, seen, mail, values]) + 16 * shard.owned + 12 * border.border.length;
  let group = round.place ?? 0;
  for (let isDue = false; group < groups && !isDue; group++) {
    const theirs = seen.subarray(group * shard.owned, (group + 1) * shard.owned);
    let work = GROUP_SIZE;
    for (const rows of level) work += hop.leave(rows.keys, rows.masks, ...rowsOf(rows.groups, group), theirs);
    for (let i = 0, count = hop.arrive(args.level + 1, values.sums); i < count; i++) {
      made.push(hop.keys[i], group, hop.masks[i]);
      bytes += BYTES.row + BYTES.announced * audience[hop.keys[i]];
    }
    task.reserve(bytes);
    isDue = round.isDue(work);
  }
  if (group < groups) round.pause(group);
  const { rows } = made;
  if (rows.keys.length > 0) ownArrivals.send(round, task.index, rows);
  ghostArrivals.announce(round, border, rows);
  round.add('reached', rows.keys.length);
  savedSeen.save(task, { seen });
}
