/** Gives merged vertices their components, from the last phase back to the first, and then names the components. */
import { IntList } from '../../../graph/arrays.ts';
import { rangeOf } from '../../../graph/cuts.ts';
import { VertexSet } from '../../../graph/vertex-set.ts';
import { defineChannel, type Rows } from '../../../program/scatter.ts';
import { defineState, type State } from '../../../program/state.ts';
import { IF_HEAD, type Merges, SURELY } from './merges.ts';
import { type Exchange, GONE, type Piece } from './piece.ts';

/** A key is in its target's component if one of its witnesses is, and is otherwise a component of its own. */
type Witnesses = Rows<{ targets: Int32Array; witnesses: Int32Array }>;

const witnessesOf = (phase: number): State<Witnesses> => defineState<Witnesses>(`components.merged.${phase}`);
const questions = defineChannel('components.ask');
const members = defineChannel<{ highest: Int32Array }>('components.members');
const answers = defineChannel<{ labels: Int32Array }>('components.answer');

/** `names` must hold the ghosts' too. */
export function recordMerges({ task }: Exchange, piece: Piece, { names, conditions }: Merges, phase: number): void {
  const { vertices, owned } = piece;
  const [keys, targets, witnesses] = [new IntList(), new IntList(), new IntList()];
  const record = (v: number, witness: number): void => {
    if (witness === GONE) return;
    keys.push(vertices[v]);
    targets.push(names[v]);
    witnesses.push(witness);
  };
  for (let v = owned.from; v < owned.to; v++) {
    if (names[v] === vertices[v] || names[v] === GONE) continue;
    const { offsets, neighbours } = conditions[v] === IF_HEAD ? piece.out : piece.in;
    if (conditions[v] === SURELY) record(v, names[v]);
    else for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) record(v, names[neighbours[arc]]);
  }
  witnessesOf(phase).save(task, { keys: keys.view(), targets: targets.view(), witnesses: witnesses.view() });
}

const firstOwned = ({ cuts, task }: Exchange): number => rangeOf(cuts, task.index).from;

/** Looks up the answers to this shard's questions. */
function answered(round: Exchange): (vertex: number) => number {
  const letters = answers.pick(round.mail);
  const set = new VertexSet(round.graph.vertices);
  for (const { keys } of letters) set.addAll(keys);
  const all = new Int32Array(set.seal().length);
  for (const { keys, labels } of letters) all.set(labels, set.rank(keys[0]));
  return (vertex) => all[set.rank(vertex)];
}

/** One round has three phases in hand: it labels the vertices of `phase + 2`, answers for the next, and asks for `phase`. */
export async function unwind(round: Exchange, labels: Int32Array, phase: number): Promise<void> {
  const from = firstOwned(round);
  const [settled, asked] = await Promise.all([phase + 2, phase].map((each) => witnessesOf(each).find(round.task)));
  if (settled) {
    const { keys, targets, witnesses } = settled;
    const labelOf = answered(round);
    for (let i = 0; i < keys.length; i++)
      if (labelOf(witnesses[i]) === labelOf(targets[i])) labels[keys[i] - from] = labelOf(targets[i]);
  }
  for (const { keys, sender } of questions.pick(round.mail))
    answers.send(round, sender, { keys, labels: keys.map((vertex) => labels[vertex - from]) });
  if (!asked) return;
  const keys = new VertexSet(round.graph.vertices).addAll(asked.targets).addAll(asked.witnesses).seal();
  questions.scatter(round, round.cuts, { keys });
}

/** So far a label is any member. In three rounds it becomes the highest, which is the same whatever the shards. */
export const NAMING: readonly ((round: Exchange, labels: Int32Array) => void)[] = [
  (round, labels): void => {
    const set = new VertexSet(round.graph.vertices).addAll(labels);
    const keys = set.seal();
    const highest = new Int32Array(keys.length);
    for (let i = 0, from = firstOwned(round); i < labels.length; i++) highest[set.rank(labels[i])] = from + i;
    members.scatter(round, round.cuts, { keys, highest });
  },
  (round, labels): void => {
    const [letters, from] = [members.pick(round.mail), firstOwned(round)];
    const names = new Int32Array(labels.length);
    // Letters come in the order of their senders, so the last has the highest.
    for (const { keys, highest } of letters) for (let i = 0; i < keys.length; i++) names[keys[i] - from] = highest[i];
    for (const { keys, sender } of letters)
      answers.send(round, sender, { keys, labels: keys.map((label) => names[label - from]) });
  },
  (round, labels): void => labels.set(labels.map(answered(round))),
];
