/** Labels are scattered over a range as large as the graph. A shard works on the few that it meets, by their ranks. */
import type { NumberArray } from '../../engine/bundle.ts';
import type { Outcome, Reader, Saved } from '../../engine/contract.ts';
import type { Cuts } from '../../graph/cuts.ts';
import { streamSaved, type VertexValues } from '../../graph/gather.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { defineState } from '../../program/state.ts';

/** A label for each owned vertex. */
export const savedLabels = defineState<{ values: Int32Array }>('communities.labels');

export const labelsIn = (cuts: Cuts, outcome: Outcome): VertexValues => ({ cuts, saved: savedLabels.savedIn(outcome) });

export interface Ranked {
  /** The distinct labels, in order. */
  readonly members: Int32Array;
  readonly set: VertexSet;
  /** Each label's position in `members`. Negative labels stay as they are. */
  readonly ranks: Int32Array;
}

export function rankLabels(labels: Int32Array, limit: number): Ranked {
  const set = new VertexSet(limit).addAll(labels);
  const members = set.seal();
  const ranks = labels.slice();
  set.rankAll(ranks);
  return { members, set, ranks };
}

/** A value for each of some labels. */
export interface ByLabel<Values extends NumberArray = Float64Array> {
  readonly labels: Int32Array;
  readonly values: Values;
}

/** `totals[r]` is the sum of the values whose rank is r. */
export function sumByRank(ranks: Int32Array, values: Float64Array, count: number): Float64Array {
  const totals = new Float64Array(count);
  for (let i = 0; i < ranks.length; i++) totals[ranks[i]] += values[i];
  return totals;
}

/** Adds up the values that all shards saved, for the labels that this one has met. Saves asking their owners. */
export async function sumSaved(reader: Reader, saved: Saved, { members, set }: Ranked): Promise<Float64Array> {
  const totals = new Float64Array(members.length);
  for await (const { labels, values } of streamSaved<ByLabel>(reader, saved)) {
    for (let i = 0; i < labels.length; i++) if (set.has(labels[i])) totals[set.rank(labels[i])] += values[i];
  }
  return totals;
}
