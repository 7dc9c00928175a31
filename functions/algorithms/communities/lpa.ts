/** Label propagation: each vertex takes the label that weighs most among its neighbours, and keeps its own in a tie. */

import type { Outcome, Run } from '../../engine/contract.ts';
import type { VertexValues } from '../../graph/gather.ts';
import { countOfVertices } from '../../program/numbers.ts';
import type { BaseLevel } from './level.ts';
import { type Rules, settle } from './rounds.ts';

const MOST_ROUNDS = 40;
/** The last few vertices of a large graph are not worth a superstep each. */
const NEGLIGIBLE_SHARE = 1e-4;

/** Starts from the `labels` that `start` saved, or else with every vertex alone. */
export async function propagateLabels(
  run: Run,
  level: BaseLevel,
  rules: Omit<Rules, 'pressure'>,
  start?: Outcome,
): Promise<VertexValues> {
  const negligible = NEGLIGIBLE_SHARE * level.graph.vertices;
  const patience = { mostRounds: MOST_ROUNDS, tolerance: 0, negligible };
  const { labels, restless } = await settle(run, level, { ...rules, pressure: 0 }, patience, start);
  if (restless > negligible) {
    run.warn(
      `Label propagation stopped after ${MOST_ROUNDS} rounds, with up to ${countOfVertices(restless)} still moving.`,
    );
  }
  return labels;
}
