/**
 * Spheres across shards. A wave grows those of a range of centres, one hop a round, and then counts them. The counts
 * reach the centres' owners in the round that begins the next wave.
 */
import { heldBytes } from '../../engine/bundle.ts';
import type { Run } from '../../engine/contract.ts';
import { taskMemory } from '../../engine/planner.ts';
import { IntList, lowerBound, pick, popcount, sequence } from '../../graph/arrays.ts';
import type { Graph, Range } from '../../graph/graph.ts';
import { defineRounds } from '../../program/converge.ts';
import { type Field, field } from '../../program/fields.ts';
import { defineAnnouncement, openGhostLists } from '../../program/ghosts.ts';
import type { Round } from '../../program/rounds.ts';
import { defineChannel, type Rows } from '../../program/scatter.ts';
import { defineState } from '../../program/state.ts';
import { GROUP_SIZE, SphereGroup } from './group.ts';
import { ROW_WORK, writeArrivals } from './list.ts';

/** A cautious rate, for keeping a wave inside the time limit. */
const ARCS_PER_SECOND = 2e7;
/** The share of a task's memory and time that a wave aims for. The next may find larger spheres than the last. */
const WAVE_SHARE = 0.2;
const MOST_WAVE_GROWTH = 16;
/** A member's row and its announcements, in lists with room to grow, for two rounds. */
const BYTES_PER_MEMBER = 80;

/** Of the fullest and the busiest task. */
interface Load {
  readonly bytes: number;
  readonly work: number;
}

export interface Wave {
  readonly radius: number;
  readonly centres: Range;
  /** What this round does. `total` follows the last wave, and only takes in its counts. */
  readonly phase: 'hop' | 'count' | 'total';
  /** Made so far. */
  readonly hops: number;
  /** The wave's heaviest so far, and what a wave aims for. Without an aim there is one centre, whose sphere is marked. */
  readonly load: Load;
  readonly aim?: Load;
  /** The waves write the list of the spheres' vertices, and count nothing. */
  readonly lists?: boolean;
}

const FOLDS = { joined: 'sum', bytes: 'max', work: 'max', centres: 'max' } as const;
type Sizes = { vertices: Field<Int32Array>; edges: Field<Float64Array>; inside: Field<Int32Array> };
type WaveRound = Round<Wave, 'all', Sizes, typeof FOLDS>;

/** Rows are in the order of their groups. */
interface Grouped {
  readonly groups: Int32Array;
}

/** A shard's letter to itself, with the masks of `SphereGroup`. Spheres touch few vertices, so these are no field. */
const members = defineChannel<Grouped & { held: Int32Array; joined: Int32Array }>('sphere.members');
const frontier = defineAnnouncement<Grouped & { joined: Int32Array }>('sphere.frontier');
const counts = defineChannel<{ vertices: Float64Array; edges: Float64Array }>('sphere.counts');
/** 1 for each of a shard's edges that the one sphere holds. */
export const edgesInside = defineState<{ values: Uint8Array }>('sphere.edges-inside');

const BEGUN = { phase: 'hop', hops: 0, load: { bytes: 0, work: 0 } } as const;

export const waveOfOne = (centre: number, radius: number): Wave => ({
  ...BEGUN,
  radius,
  centres: { from: centre, to: centre + 1 },
});

/** Hubs go first: theirs are the largest spheres, so what one wave measures is a safe guide to the size of the next. */
export function firstWave(run: Run, graph: Graph, radius: number): Wave {
  const share = WAVE_SHARE / run.spread;
  const aim = { bytes: share * taskMemory(run), work: share * run.settings.workerSeconds * ARCS_PER_SECOND };
  const groups = Math.min(aim.bytes / (BYTES_PER_MEMBER * graph.vertices), aim.work / (2 * graph.edges + 1));
  return { ...BEGUN, radius, aim, centres: centresBelow(graph.vertices, groups) };
}

const centresBelow = (to: number, groups: number): Range => ({
  from: Math.max(0, to - Math.max(1, Math.floor(groups)) * GROUP_SIZE),
  to,
});

const groupCount = ({ from, to }: Range): number => Math.ceil((to - from) / GROUP_SIZE);

export const growSpheres = defineRounds({
  name: 'sphere.grow',
  arcs: ['all'],
  usesBorder: true,
  // A sphere's counts go to its centre's owner, from shards that have never met the centre.
  placed: false,
  fields: ({ aim }: Wave) => ({
    own: { vertices: field(Int32Array), edges: field(Float64Array), inside: field(Int32Array, 0, aim ? 0 : 1) },
  }),
  totals: FOLDS,
  // Ghosts' lists; and a group that holds every vertex, which is the least wave.
  cost: () => ({ bytesPerSharedArc: 6, bytesPerVertex: 72, bytesPerGhost: 72 }),
  async round(round): Promise<void> {
    if (round.place === undefined) addCounts(round);
    if (round.args.phase === 'hop') await hop(round);
    if (round.args.phase === 'count') count(round);
  },
  until: (_totals, _rounds, { phase }) => phase === 'total',
  steer(wave, { joined, bytes, work }): Wave {
    const { phase, radius, centres, aim } = wave;
    const load = { bytes: Math.max(wave.load.bytes, bytes), work: Math.max(wave.load.work, work) };
    const hops = wave.hops + 1;
    if (phase === 'hop' && joined > 0 && hops < radius) return { ...wave, load, hops };
    if (phase === 'hop' && !wave.lists) return { ...wave, load, hops, phase: 'count' };
    if (!aim || centres.from === 0) return { ...wave, phase: 'total' };
    const growth = Math.min(MOST_WAVE_GROWTH, aim.bytes / (load.bytes + 1), aim.work / (load.work + 1));
    return { ...wave, ...BEGUN, centres: centresBelow(centres.from, growth * groupCount(centres)) };
  },
});

/** Calls `visit` with each group of the wave as it stands, ghosts included, until it is time to pause. Returns how far. */
function visitGroups(round: WaveRound, group: SphereGroup, visit: (index: number) => void): number {
  const { centres, hops } = round.args;
  // A wave that lists ends with a hop, whose letters are nothing to the next.
  const mail = hops === 0 ? [] : round.mail;
  const [kept, heard] = [members.pick(mail), frontier.pick(mail, round.border)];
  const rowsOf = ({ groups }: Grouped, index: number): number[] => [index, index + 1].map((g) => lowerBound(groups, g));
  for (let index = round.place ?? 0; ; ) {
    const [from, workBefore] = [centres.from + index * GROUP_SIZE, group.work];
    if (hops === 0) group.seed({ from, to: Math.min(centres.to, from + GROUP_SIZE) });
    for (const rows of kept) {
      const [start, end] = rowsOf(rows, index);
      for (let i = start; i < end; i++) group.restore(rows.keys[i], rows.held[i], rows.joined[i]);
    }
    for (const rows of heard) {
      const [start, end] = rowsOf(rows, index);
      for (let i = start; i < end; i++) group.add(rows.keys[i], rows.joined[i]);
    }
    visit(index++);
    group.clear();
    const isLast = index === groupCount(centres);
    if (!isLast && !round.isDue(GROUP_SIZE + group.work - workBefore)) continue;
    if (!isLast) round.pause(index);
    round.add('work', group.work);
    return index;
  }
}

/** Collects a row for some of each group's vertices. */
class MemberRows {
  private readonly lists = [new IntList(), new IntList(), new IntList(), new IntList()];

  append(index: number, group: SphereGroup, vertices: Int32Array): void {
    const [keys, groups, held, joined] = this.lists;
    for (let i = 0; i < vertices.length; i++) {
      keys.push(vertices[i]);
      groups.push(index);
      held.push(group.held[vertices[i]]);
      joined.push(group.joined[vertices[i]]);
    }
  }

  get rows(): Rows<Grouped & { held: Int32Array; joined: Int32Array }> {
    const [keys, groups, held, joined] = this.lists.map((list) => list.view());
    return { keys, groups, held, joined };
  }

  get bytes(): number {
    return this.lists.length * this.lists[0].values.byteLength;
  }
}

/** A row's key, group and mask. */
const BYTES_PER_ANNOUNCEMENT = 12;

async function hop(round: WaveRound): Promise<void> {
  const { task, shard, border } = round;
  const ghostLists = await openGhostLists(task, shard, shard.all);
  const group = new SphereGroup(shard, ghostLists);
  const held = heldBytes([shard, ghostLists, round.values]) + 24 * shard.size + 12 * border.border.length;
  const { centres, hops, lists } = round.args;
  const [kept, fresh, seeded] = [new MemberRows(), new MemberRows(), new MemberRows()];
  const audience = new Int32Array(shard.owned);
  for (let at = 0; at < border.border.length; at++) audience[border.border[at]]++;
  let [announcements, bytes] = [0, 0];
  visitGroups(round, group, (index) => {
    if (lists && hops === 0)
      seeded.append(
        index,
        group,
        group.frontier.view().filter((v) => v < shard.owned),
      );
    group.hop();
    const joined = group.frontier.view();
    for (let i = 0; lists && i < joined.length; i++) group.work += ROW_WORK * popcount(group.joined[joined[i]]);
    for (let i = 0; i < joined.length; i++) announcements += audience[joined[i]];
    round.add('joined', joined.length);
    kept.append(index, group, group.members.view());
    fresh.append(index, group, joined);
    // Twice over: the last round's are held too. The copies that announcing makes fit in what a wave leaves free.
    bytes = 2 * (kept.bytes + BYTES_PER_ANNOUNCEMENT * announcements);
    task.reserve(held + bytes + fresh.bytes + 8 * announcements);
  });
  const { keys, groups, joined } = fresh.rows;
  if (lists) {
    const arrivals = [seeded.rows, fresh.rows].map((rows, i) => ({
      ...rows,
      hops: hops + i,
      vertices: pick(shard.vertices, rows.keys),
    }));
    await writeArrivals(task, round.graph, sequence(centres.from, centres.to), arrivals);
  }
  frontier.announce(round, border, { keys, groups, joined });
  members.send(round, task.index, kept.rows);
  round.add('bytes', bytes);
}

function count(round: WaveRound): void {
  const { from, to } = round.args.centres;
  const group = new SphereGroup(round.shard);
  const [vertices, edges] = [new Float64Array(to - from), new Float64Array(to - from)];
  const reached = visitGroups(round, group, (index) => {
    group.count(vertices, edges, index * GROUP_SIZE);
    if (round.args.aim) return;
    round.values.inside.set(group.held.subarray(0, round.shard.owned));
    edgesInside.save(round.task, { values: group.markEdges() });
  });
  const [start, end] = [(round.place ?? 0) * GROUP_SIZE, Math.min(to - from, reached * GROUP_SIZE)];
  const keys = sequence(from + start, from + end);
  counts.scatter(round, round.cuts, {
    keys,
    vertices: vertices.subarray(start, end),
    edges: edges.subarray(start, end),
  });
  round.add('bytes', 3 * vertices.byteLength);
  if (end === to - from) round.add('centres', to - from);
}

function addCounts({ mail, values, cuts, task }: WaveRound): void {
  for (const { keys, vertices, edges } of counts.pick(mail)) {
    for (let i = 0, from = cuts[task.index]; i < keys.length; i++) {
      values.vertices[keys[i] - from] += vertices[i];
      values.edges[keys[i] - from] += edges[i];
    }
  }
}
