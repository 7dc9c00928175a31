import { countOf, countOfVertices } from '../../program/numbers.ts';
import { card, prose, type Shown, strong, type View } from '../../program/view.ts';
import type { TopVertex } from '../../results/vertex-table.ts';
import type { Findings } from '../analysis.ts';

export interface RankFindings extends Findings {
  readonly converged: boolean;
  readonly iterations: number;
  /** The vertices that jumps go to, if not all. */
  readonly personalize?: readonly string[];
  readonly top: readonly TopVertex[];
}

const SHOWN_IDS = 50;

export const view: View<RankFindings> = {
  title: 'PageRank',
  top: { title: 'Top vertices by PageRank', measure: 'rank' },
  shows: ['converged', 'iterations'],
  draw({ converged, iterations, personalize }): Shown {
    return {
      lead: prose`${converged ? 'Converged' : 'Stopped short of converging'} after ${strong(countOf(iterations, 'iteration'))}.${personalize && ` Ranks are as seen from ${countOfVertices(personalize.length)}.`}`,
      cards: [personalize && card('Personalized for', { ids: personalize.slice(0, SHOWN_IDS) })],
    };
  },
};
