/**
 * Brandes's algorithm across shards. Every search of a wave goes out one level a round, and then comes back one level a
 * round. A vertex's paths, and later its share, are announced once for each search.
 */
import { heldBytes } from '../../engine/bundle.ts';
import { transpose } from '../../graph/adjacency.ts';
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
import { dependencies, grainsFor } from './brandes.ts';
import { pushLevel, topLevel, VisitList, type Visits } from './levels.ts';
import { dependencyOn, EXACT_PATHS, pathsTo, shareOf } from './path-counts.ts';

type WaveRound = Round<Wave, 'out' | 'in', { sums: Field<Float64Array> }, { reached: 'sum' }>;

/** A visit in a list with room to grow, and an announced one with its places in the border and its packed copy. */
const BYTES = { visit: 40, announced: 32 } as const;
/** The fullest level seldom holds more than half of the vertices. Each ghost's visit comes in, and about one goes out. */
export const WAVE_COST: WaveCost = {
  passes: 2,
  sentBytes: 12,
  bytesPerVertex: BYTES.visit,
  bytesPerGhost: (16 + BYTES.announced) / 2,
};

const ownVisits = defineChannel<Visits>('betweenness.own');
const ghostVisits = defineAnnouncement<Visits>('betweenness.ghosts');
/** For each search, a bit for each owned vertex that it has reached. */
const savedSeen = defineState<{ seen: Int32Array }>('betweenness.seen');

export const searchWaves = defineRounds({
  name: 'betweenness.wave',
  arcs: ['out', 'in'],
  usesBorder: true,
  fields: (_: Wave) => ({ own: { sums: field(Float64Array, 0, dependencies.width) } }),
  totals: { reached: 'sum' },
  cost: (wave, graph) => costOfWaves(dependencies, graph, wave, WAVE_COST),
  async round(round): Promise<void> {
    const { args, shard, values, graph } = round;
    if (args.phase === 'out') await goOut(round);
    else if (args.phase === 'back') await comeBack(round);
    else for (let v = 0; v < shard.owned; v++) dependencies.finish(values.sums, 2 * v, v, args.sample, graph.directed);
  },
  until: (_totals, _rounds, { phase }) => phase === 'finish',
  steer(wave, { reached }): Wave {
    const { phase, level } = wave;
    if (phase === 'out' && reached > 0) return { ...wave, level: level + 1 };
    const back = phase === 'out' ? level : level - 1;
    return back > 0 ? { ...wave, phase: 'back', level: back } : nextWave(wave);
  },
});

/**
 * Calls `visit` for each search, with the values that it was sent laid out by vertex, until it is time to pause. Then
 * passes on the visits that were made. `visit` returns its work. True if all searches are done.
 */
function forEachSearch(
  round: WaveRound,
  sent: readonly Rows<Visits>[],
  held: unknown,
  visit: (search: number, adjacent: Float64Array, made: VisitList) => number,
): boolean {
  const { task, shard, border } = round;
  const adjacent = new Float64Array(shard.size);
  const audience = audienceSizes(border);
  const made = new VisitList();
  const bytes = heldBytes([shard, held, round.mail, round.values, adjacent]) + 12 * border.border.length;
  const searches = sourcesIn(round.args);
  let [search, announced] = [round.place ?? 0, 0];
  for (let isDue = false; search < searches && !isDue; search++) {
    const spans = sent.map((rows) => ({ rows, span: rowsOf(rows.searches, search) }));
    for (const { rows, span } of spans) for (let i = span[0]; i < span[1]; i++) adjacent[rows.keys[i]] = rows.values[i];
    const before = made.length;
    isDue = round.isDue(1 + visit(search, adjacent, made));
    for (const { rows, span } of spans) for (let i = span[0]; i < span[1]; i++) adjacent[rows.keys[i]] = 0;
    for (let i = before; i < made.length; i++) announced += audience[made.vertexAt(i)];
    task.reserve(bytes + BYTES.visit * made.length + BYTES.announced * announced);
  }
  if (search < searches) round.pause(search);
  // The sources themselves are owed no share.
  if (made.length > 0 && (round.args.phase === 'out' || round.args.level > 1)) {
    ownVisits.send(round, task.index, made.rows);
    ghostVisits.announce(round, border, made.rows);
    round.add('reached', made.length);
  }
  return search === searches;
}

const visitsSent = ({ mail, border }: WaveRound): Rows<Visits>[] => [
  ...ownVisits.pick(mail),
  ...ghostVisits.pick(mail, border),
];

/** Level 0, which every shard knows without being told. */
function atSources({ args, shard }: WaveRound, seen: Int32Array, words: number): Rows<Visits> {
  const visits = new VisitList();
  for (const [search, v] of localSources(args, shard).entries()) {
    if (v >= 0) visits.push(v, search, 1);
    if (v >= 0 && v < shard.owned) seen[search * words + (v >> 5)] |= 1 << v;
  }
  return visits.rows;
}

/** Finds the owned vertices of the next level, and the paths to each. */
async function goOut(round: WaveRound): Promise<void> {
  const { task, shard, args } = round;
  const words = Math.ceil(shard.owned / 32);
  const isFresh = args.level === 0 && round.place === undefined;
  const seen = isFresh ? new Int32Array(words * sourcesIn(args)) : (await savedSeen.restore(task)).seen;
  const level = args.level === 0 ? [atSources(round, seen, words)] : visitsSent(round);
  const { offsets, neighbours } = transpose(shard.in, shard.size);
  const [paths, reached] = [new Float64Array(shard.owned), new Int32Array(shard.owned)];
  const isDone = forEachSearch(round, level, [seen, offsets, neighbours, paths], (search, nearer, made) => {
    const bits = seen.subarray(search * words, (search + 1) * words);
    let count = 0;
    let work = 0;
    for (const { keys, searches, values } of level) {
      const [start, end] = rowsOf(searches, search);
      for (let i = start; i < end; i++) {
        for (let arc = offsets[keys[i]], last = offsets[keys[i] + 1]; arc < last; arc++, work++) {
          const w = neighbours[arc];
          if (bits[w >> 5] & (1 << w)) continue;
          if (paths[w] === 0) reached[count++] = w;
          paths[w] += values[i];
        }
      }
    }
    for (let i = 0; i < count; i++) {
      const w = reached[i];
      made.push(w, search, paths[w] < EXACT_PATHS ? paths[w] : pathsTo(w, shard.in, nearer));
      bits[w >> 5] |= 1 << w;
      paths[w] = 0;
    }
    return work;
  });
  savedSeen.save(task, { seen });
  if (isDone && args.level > 0) await pushLevel(task, ownVisits.pick(round.mail));
}

/** Finds the sources' dependencies on the owned vertices of one level, from the shares of the next. */
async function comeBack(round: WaveRound): Promise<void> {
  const { out } = round.shard;
  const { sums } = round.values;
  const { level, pop } = await topLevel(round.task);
  const { keys, searches, values: paths } = level;
  const grains = grainsFor(round.args.sample);
  const isDone = forEachSearch(round, visitsSent(round), level, (search, shares, made) => {
    const [start, end] = rowsOf(searches, search);
    let work = 0;
    for (let i = start; i < end; i++) {
      const dependency = dependencyOn(keys[i], paths[i], out, shares);
      grains.add(sums, 2 * keys[i], dependency, 1);
      made.push(keys[i], search, shareOf(paths[i], dependency));
      work += out.offsets[keys[i] + 1] - out.offsets[keys[i]];
    }
    return work;
  });
  if (isDone) pop();
}
