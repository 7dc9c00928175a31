/**
 * Strong components. Labels each vertex with the highest vertex of its component.
 *
 * A lone shard runs Tarjan's search. Several shrink the graph in phases, each of which merges or drops vertices and then
 * ships the arcs that are left: they contract the cycles within each shard, shorten chains while that pays, and colour
 * when it does not. A remainder no larger than one shard is finished by one worker, and the merges are then unwound.
 */
import type { Run } from '../../../engine/contract.ts';
import { pick } from '../../../graph/arrays.ts';
import { shardCount } from '../../../graph/cuts.ts';
import type { VertexValues } from '../../../graph/gather.ts';
import type { Graph } from '../../../graph/graph.ts';
import { converge, defineRounds } from '../../../program/converge.ts';
import { type Field, field } from '../../../program/fields.ts';
import type { Round } from '../../../program/rounds.ts';
import { defineChannel } from '../../../program/scatter.ts';
import { defineState } from '../../../program/state.ts';
import type { Totals } from '../../../program/totals.ts';
import { mergeColours, spreadColours, strengthIn } from './colours.ts';
import { type Merges, mergeChains, noMerges, trim } from './merges.ts';
import {
  audiencesOf,
  gatherArcs,
  type Piece,
  receivePiece,
  renameArcs,
  restorePiece,
  savePiece,
  shipArcs,
} from './piece.ts';
import { labelStrong, TARJAN_BYTES_PER_VERTEX } from './tarjan.ts';
import { NAMING, recordMerges, unwind } from './unwind.ts';

/** Chains are shortened while a phase takes this share of the vertices. */
const LEAST_SHRINKING = 1 / 12;
/** The most rounds of the first colouring. Each that is cut short doubles it. */
const FIRST_COLOUR_ROUNDS = 12;

type Shrinking = 'cycles' | 'chains' | 'colour';

interface Course {
  /** What this round does, and how many rounds have done it in a row. */
  readonly step: 'load' | Shrinking | 'merge' | 'ship' | 'gather' | 'solve' | 'unwind' | 'name';
  readonly repeats: number;
  readonly phase: number;
  /** How the next phase begins. */
  readonly next: Shrinking;
  readonly colourings: number;
  readonly colourRounds: number;
}

const FOLDS = {
  arcs: 'sum',
  excess: 'sum',
  live: 'sum',
  merged: 'sum',
  told: 'sum',
  strongest: 'max',
  alone: 'sum',
} as const;
type StrongRound = Round<Course, 'out', { component: Field<Int32Array> }, typeof FOLDS>;

const newNames = defineChannel<{ names: Int32Array }>('components.names');
const savedMerges = defineState<Merges>('components.merges');

/** Ends the first half of a phase: shards that hold an arc of a merged vertex hear of it. */
function announce(round: StrongRound, piece: Piece, merges: Merges, left = piece.out): void {
  const { vertices, owned } = piece;
  const isMerged = (v: number): boolean => merges.names[v] !== vertices[v];
  for (const { shard, keys, positions } of audiencesOf(round, piece, isMerged))
    newNames.send(round, shard, { keys, names: pick(merges.names, positions) });
  round.add('live', owned.to - owned.from);
  round.add('merged', vertices.subarray(owned.from, owned.to).filter((_, i) => isMerged(owned.from + i)).length);
  savePiece(round, { ...piece, out: left });
  savedMerges.save(round.task, merges);
}

function countShipped(round: StrongRound, arcs: number): void {
  round.add('arcs', arcs);
  // Summed over the shards, this is how far the remainder exceeds one shard's share of the graph.
  round.add('excess', arcs - round.graph.edges / shardCount(round.cuts) ** 2);
}

const STEPS: Readonly<Record<Course['step'], (round: StrongRound) => void | Promise<void>>> = {
  async load(round) {
    const { shard, values } = round;
    const owned = { from: 0, to: shard.owned };
    if (shardCount(round.cuts) > 1) {
      values.component.set(shard.vertices.subarray(0, shard.owned));
      countShipped(round, shipArcs(round, renameArcs(shard.out, owned, shard.vertices)));
      return round.narrow('out', new Uint8Array(shard.out.neighbours.length));
    }
    const labels = await labelStrong(round, shard.out, owned);
    if (labels) values.component.set(labels);
    round.add('alone', 1);
  },
  async cycles(round) {
    const piece = receivePiece(round);
    const labels = await labelStrong(round, piece.out, piece.owned);
    if (!labels) return;
    const merges = { ...noMerges(piece), names: pick(piece.vertices, labels) };
    trim(piece, merges);
    announce(round, piece, merges);
  },
  chains(round) {
    const piece = receivePiece(round);
    const merges = noMerges(piece);
    trim(piece, merges);
    mergeChains(piece, merges, round.args.phase);
    announce(round, piece, merges);
  },
  async colour(round) {
    const isFirst = round.args.repeats === 0;
    const piece = isFirst ? receivePiece(round) : await restorePiece(round);
    const strength = strengthIn(round.args.colourings);
    if (isFirst) savePiece(round, piece);
    round.add('told', await spreadColours(round, piece, strength, isFirst));
    round.add(
      'strongest',
      piece.vertices.reduce((most, vertex) => Math.max(most, strength(vertex)), 0),
    );
  },
  async merge(round) {
    const { told, strongest } = round.totals;
    const piece = await restorePiece(round);
    const merges = noMerges(piece);
    const strength = strengthIn(round.args.colourings);
    const isFinal = told > 0 ? (colour: number): boolean => strength(colour) === strongest : undefined;
    announce(round, piece, merges, await mergeColours(round, piece, merges, isFinal));
  },
  async ship(round) {
    const [piece, merges] = await Promise.all([restorePiece(round), savedMerges.restore(round.task)]);
    for (const { keys, names } of newNames.pick(round.mail))
      for (let i = 0; i < keys.length; i++) merges.names[piece.set.rank(keys[i])] = names[i];
    recordMerges(round, piece, merges, round.args.phase);
    countShipped(round, shipArcs(round, renameArcs(piece.out, piece.owned, merges.names)));
  },
  gather: gatherArcs,
  async solve(round) {
    const { vertices, out } = receivePiece(round);
    const labels = await labelStrong(round, out, { from: 0, to: vertices.length });
    if (labels) newNames.scatter(round, round.cuts, { keys: vertices, names: pick(vertices, labels) });
  },
  unwind(round) {
    const { mail, values, args, cuts, task } = round;
    for (const { keys, names } of newNames.pick(mail))
      for (let i = 0; i < keys.length; i++) values.component[keys[i] - cuts[task.index]] = names[i];
    return unwind(round, values.component, args.phase - 1 - args.repeats);
  },
  name: (round) => NAMING[round.args.repeats](round, round.values.component),
};

function steer(course: Course, { excess, live, merged, told }: Totals<typeof FOLDS>): Course {
  const { step, repeats, phase, next, colourings, colourRounds } = course;
  const again = { ...course, repeats: repeats + 1 };
  const then = (step: Course['step'], more?: Partial<Course>): Course => ({ ...course, step, repeats: 0, ...more });
  switch (step) {
    case 'load':
    case 'ship':
      return then(excess > 0 ? next : 'gather', { phase: step === 'ship' ? phase + 1 : 0 });
    case 'cycles':
      return then('ship', { next: 'chains' });
    case 'chains':
      return then('ship', { next: merged >= LEAST_SHRINKING * live ? 'chains' : 'colour' });
    case 'colour':
      if (told === 0) return then('merge');
      return again.repeats < colourRounds ? again : then('merge', { colourRounds: 2 * colourRounds });
    case 'merge':
      return then('ship', { next: 'cycles', colourings: colourings + 1 });
    case 'gather':
      return then('solve');
    case 'solve':
      return then('unwind');
    case 'unwind':
      return repeats <= phase ? again : then('name');
    case 'name':
      return again;
  }
}

export const shrink = defineRounds({
  name: 'components.strong',
  arcs: ['out'],
  // Arcs move to the owners of vertices that the shard has never met.
  placed: false,
  fields: (_: Course) => ({ own: { component: field(Int32Array) } }),
  totals: FOLDS,
  cost: () => ({
    bytesPerSharedArc: 48,
    bytesPerVertex: 2 * TARJAN_BYTES_PER_VERTEX,
    bytesPerGhost: 48,
    secondsPerArc: 1e-8,
    roundSecondsPerArc: 4e-8,
    rounds: () => 24,
    awake: 0.3,
    letterBytes: 2,
  }),
  round: (round) => STEPS[round.args.step](round),
  until: ({ alone }, _rounds, { step, repeats }) => alone > 0 || (step === 'name' && repeats === NAMING.length - 1),
  steer,
});

export const START: Course = {
  step: 'load',
  repeats: 0,
  phase: 0,
  next: 'cycles',
  colourings: 0,
  colourRounds: FIRST_COLOUR_ROUNDS,
};

export async function labelStrongComponents(run: Run, graph: Graph): Promise<VertexValues> {
  const { values } = await converge(run, graph, shrink, START, {
    trace: ({ totals: { arcs, merged, told } }) =>
      Object.fromEntries(Object.entries({ arcs, merged, told }).filter(([, count]) => count > 0)),
  });
  return values('component');
}
