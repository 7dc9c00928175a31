import { countOf, headlineOf, percent, spell } from '../../program/numbers.ts';
import { prose, type Shown, strong, type View } from '../../program/view.ts';
import type { TopVertex } from '../../results/vertex-table.ts';
import type { Findings } from '../analysis.ts';

export interface TriangleFindings extends Findings {
  readonly count: number;
  /** The share of two-edge paths that an edge closes. */
  readonly transitivity: number;
  readonly top: readonly TopVertex[];
}

export const view: View<TriangleFindings> = {
  top: { title: 'Top vertices by triangles', measure: 'triangles' },
  shows: ['count', 'transitivity'],
  draw({ count, transitivity }): Shown {
    return {
      lead: prose`The graph has ${strong(countOf(count, 'triangle'))}. An edge closes ${strong(percent(transitivity))} of its two-edge paths.`,
      headlines: [{ label: 'Triangles', value: headlineOf(count), note: `transitivity ${spell(transitivity, 3)}` }],
    };
  },
};
