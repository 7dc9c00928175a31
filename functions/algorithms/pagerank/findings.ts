import { countOf } from '../../program/numbers.ts';
import { prose, type Shown, strong, type View } from '../../program/view.ts';
import type { TopVertex } from '../../results/vertex-table.ts';
import type { Findings } from '../analysis.ts';

export interface RankFindings extends Findings {
  readonly converged: boolean;
  readonly iterations: number;
  readonly top: readonly TopVertex[];
}

export const view: View<RankFindings> = {
  title: 'PageRank',
  top: { title: 'Top vertices by PageRank', measure: 'rank' },
  shows: ['converged', 'iterations'],
  draw({ converged, iterations }): Shown {
    return {
      lead: prose`${converged ? 'Converged' : 'Stopped short of converging'} after ${strong(countOf(iterations, 'iteration'))}.`,
    };
  },
};
