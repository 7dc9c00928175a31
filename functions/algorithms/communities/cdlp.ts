/**
 * Label propagation as LDBC Graphalytics defines it (Iosup et al., 2016). In each iteration all vertices at once take the
 * commonest label of their neighbours, and of those the least id. In a directed graph both directions vote.
 */
import type { Run } from '../../engine/contract.ts';
import { gatherIds, type VertexValues } from '../../graph/gather.ts';
import { type Graph, idBytesOf } from '../../graph/graph.ts';
import { compareIds, type Ids, idAt } from '../../graph/ids.ts';
import { converge, defineRounds } from '../../program/converge.ts';
import type { Work } from '../../program/cost.ts';
import { field } from '../../program/fields.ts';
import { roundsWork } from '../../program/rounds-work.ts';
import { rankLabels } from './labels.ts';
import { LabelWeights } from './network.ts';

const MINUS = 45;
const NONE = new Float64Array(0);

/** As `compareIds`, which takes negative integers for text, but with those first. */
function compareAsNumbers(ids: Ids, i: number, j: number): number {
  const isNegative = (at: number): boolean =>
    ids.codes[at] < 0 && ids.bytes[ids.offsets[~ids.codes[at]]] === MINUS && /^-\d+$/.test(idAt(ids, at));
  if (isNegative(i)) return isNegative(j) ? compareIds(ids, j, ids, i) : -1;
  return isNegative(j) ? 1 : compareIds(ids, i, ids, j);
}

/** -1 if there are no votes. */
function winnerOf({ weights, labels, count }: LabelWeights, ids: Ids): number {
  let winner = count > 0 ? labels[0] : -1;
  for (let i = 1; i < count; i++) {
    if ((weights[labels[i]] - weights[winner] || compareAsNumbers(ids, winner, labels[i])) > 0) winner = labels[i];
  }
  return winner;
}

interface Voting {
  readonly iterations: number;
  /** Where ids are by vertex number, which in a placed copy they are not. */
  readonly numbered: Graph;
}

const vote = defineRounds({
  name: 'communities.cdlp',
  arcs: ['out', 'in'],
  fields: (_: Voting) => ({ shared: { label: field(Int32Array) }, scratch: { next: field(Int32Array) } }),
  inAnyOrder: true,
  totals: { moved: 'sum' },
  cost({ iterations }, graph) {
    const bytes = 24 + (2 * idBytesOf(graph)) / Math.max(1, graph.vertices);
    const seconds = { secondsPerArc: iterations * 1e-8, roundSecondsPerArc: 1e-8 };
    return { bytesPerVertex: bytes, bytesPerGhost: bytes, ...seconds, rounds: () => iterations };
  },
  start: ({ shard, values }) => values.label.set(shard.vertices),
  async round(round): Promise<void> {
    const { task, graph, shard } = round;
    const { label, next } = round.values;
    const { members, ranks } = rankLabels(label, graph.vertices);
    const ids = await gatherIds(task, round.args.numbered, members);
    const votes = new LabelWeights(members.length);
    const ways = graph.directed ? [shard.out, shard.in] : [shard.out];
    const voters = ways.map((lists) => ({ ...lists, weights: NONE, volumes: NONE }));
    for (let v = round.place ?? 0; v < shard.owned; v++) {
      for (const lists of voters) votes.add(lists, v, ranks);
      const winner = winnerOf(votes, ids);
      next[v] = winner < 0 ? label[v] : members[winner];
      votes.clear();
      if (round.isDue(1 + shard.out.offsets[v + 1] - shard.out.offsets[v])) return round.pause(v + 1);
    }
    round.add('moved', next.filter((value, v) => value !== label[v]).length);
    label.set(next);
  },
  until: ({ moved }, rounds, { iterations }) => moved === 0 || rounds >= iterations,
});

export const planVoting = (run: Run, graph: Graph, iterations: number): Work =>
  roundsWork(run, graph, vote.definition, { iterations, numbered: graph });

/** A label is the vertex that it started at, which may no longer carry it. */
export async function voteOnLabels(run: Run, graph: Graph, iterations: number): Promise<VertexValues> {
  return (await converge(run, graph, vote, { iterations, numbered: graph })).values('label');
}
