/** On several shards, a search takes a round for each hop. So a wave of as many sources as memory allows goes at once. */
import type { Run } from '../../engine/contract.ts';
import { largest } from '../../engine/fold.ts';
import { taskMemory } from '../../engine/planner.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, likelySizes } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import type { RoundCost } from '../../program/rounds.ts';
import type { Border, LocalVertices } from '../../program/shard.ts';
import { type Measure, secondsPerSource } from './measure.ts';
import { indexOfSource, type Sample } from './sample.ts';

/** The share of a task's memory that a wave aims for. */
const WAVE_SHARE = 0.6;

export interface Wave {
  readonly sample: Sample;
  /** The bytes that it may take in a task. */
  readonly room: number;
  /** The index of its first source, and the most that a wave has. */
  readonly from: number;
  readonly size: number;
  /** The distance of the vertices that this round works on. */
  readonly level: number;
  /** Searches go `out`, and may come `back`. `finish` follows the last wave. */
  readonly phase: 'out' | 'back' | 'finish';
}

/** What one source adds to a round at its fullest, for each vertex of a shard. */
export interface WaveCost {
  /** How often a wave goes over its levels. */
  readonly passes: number;
  readonly bytesPerVertex: number;
  readonly bytesPerGhost: number;
  /** Packed, what one source sends for each ghost in all. */
  readonly sentBytes: number;
}

/** How many waves the sources need on those shards. */
function waveCount(graph: Graph, cuts: Cuts, { sample, room }: Pick<Wave, 'sample' | 'room'>, cost: WaveCost): number {
  const bytes = likelySizes(graph, cuts).map(
    ({ owned, ghosts }) => owned * cost.bytesPerVertex + ghosts * cost.bytesPerGhost,
  );
  return Math.max(1, Math.ceil(sample.count / Math.max(1, Math.floor(room / (1 + largest(bytes))))));
}

/** All sources in one wave, as the planner is to be shown them. */
export function wholeWave(run: Pick<Run, 'settings' | 'spread'>, sample: Sample): Wave {
  const room = (WAVE_SHARE * taskMemory(run)) / run.spread;
  return { sample, room, from: 0, size: sample.count, level: 0, phase: 'out' };
}

export const firstWave = (graph: Graph, cuts: Cuts, whole: Wave, cost: WaveCost): Wave => ({
  ...whole,
  size: Math.ceil(whole.size / waveCount(graph, cuts, whole, cost)),
});

export const sourcesIn = ({ sample, from, size }: Wave): number => Math.min(size, sample.count - from);

export function nextWave(wave: Wave): Wave {
  const from = wave.from + wave.size;
  return from < wave.sample.count ? { ...wave, from, level: 0, phase: 'out' } : { ...wave, phase: 'finish' };
}

/** For each source of the wave, its local number, or -1 if the shard neither owns it nor has it as a ghost. */
export function localSources(wave: Wave, { size, vertices }: LocalVertices): Int32Array {
  const locals = new Int32Array(sourcesIn(wave)).fill(-1);
  for (let v = 0; v < size; v++) {
    const index = indexOfSource(wave.sample, vertices[v]) - wave.from;
    if (index >= 0 && index < locals.length) locals[index] = v;
  }
  return locals;
}

/** For each owned vertex, how many shards hear what is announced of it. */
export function audienceSizes({ border, ghostCuts }: Border): Int32Array {
  const sizes = new Int32Array(ghostCuts[0]);
  for (let at = 0; at < border.length; at++) sizes[border[at]]++;
  return sizes;
}

/** Where one search's rows start and end, among rows that are in the order of their searches. */
export const rowsOf = (searches: Int32Array, search: number): [start: number, end: number] => [
  lowerBound(searches, search),
  lowerBound(searches, search + 1),
];

/** Hops that a search is likely to take: few where there are hubs, and about a grid's where there are none. */
const likelyDepth = ({ vertices, maxDegree }: Pick<Graph, 'vertices' | 'maxDegree'>): number =>
  Math.ceil(maxDegree > 16 ? 0.8 * Math.log2(vertices) : 1.5 * Math.sqrt(vertices));

/** Writing, packing and reading visits takes this many times as long as the search itself. */
const MAIL_WORK = 5;

export function costOfWaves(measure: Measure, graph: Graph, wave: Wave, cost: WaveCost): RoundCost {
  const roundsOfWave = cost.passes * likelyDepth(graph);
  const seconds = MAIL_WORK * wave.sample.count * secondsPerSource(measure, graph);
  return {
    // The lists turned round, and room for a few sources.
    bytesPerArc: 4,
    bytesPerVertex: 16 * cost.bytesPerVertex + 32,
    bytesPerGhost: 16 * cost.bytesPerGhost + 16,
    roundSecondsPerArc: 1e-8 + seconds / roundsOfWave / Math.max(1, 2 * graph.edges),
    letterBytes: (cost.sentBytes * wave.sample.count) / roundsOfWave,
    rounds: (shards) => 1 + roundsOfWave * waveCount(graph, cutByWork(graph, shards), wave, cost),
  };
}
