/** What `kcore` puts in the summary, and what the report shows of it. */

import type { Histogram } from '../../engine/fold.ts';
import { countOf, countOfVertices, spell } from '../../program/numbers.ts';
import { card, type Innermost, prose, type Shown, strong, type View } from '../../program/view.ts';
import type { TopVertex } from '../../results/vertex-table.ts';
import type { Findings } from '../analysis.ts';
import { ringCard, UPPER_BOUNDS } from '../innermost.ts';

export interface CoreFindings extends Findings {
  readonly maxCore: number;
  /** False when `--estimate` stopped the run early: every figure is then an upper bound. */
  readonly exact: boolean;
  /** Vertices by core number, over the whole graph. */
  readonly histogram: Histogram;
  readonly top: readonly TopVertex[];
  readonly innermost?: Innermost;
  readonly k?: number;
  /** Of the k-core. */
  readonly vertices?: number;
}

export const view: View<CoreFindings> = {
  title: 'Cores',
  top: { title: 'Top vertices by core number', measure: 'core number' },
  shows: ['maxCore', 'exact', 'k', 'vertices'],
  draw({ maxCore, exact, histogram, innermost, k, vertices = 0 }): Shown {
    const size = histogram[maxCore];
    const kept = k !== undefined && ` The table keeps the ${k}-core, of ${countOfVertices(vertices)}.`;
    const meaning = `, each with at least ${countOf(maxCore, 'neighbour')} among the others.`;
    return {
      lead: prose`The innermost is the ${strong(`${maxCore}-core`)}: ${strong(countOfVertices(size))}${exact ? meaning : `.${UPPER_BOUNDS}`}${kept}`,
      headlines: [
        { label: 'Largest core', value: `${exact ? '' : '≤ '}${spell(maxCore)}`, note: countOfVertices(size) },
      ],
      cards: [
        card(
          'Core distribution',
          { levels: histogram, of: 'core number', unit: 'vertices', marksLast: true },
          'Vertices by the innermost core that holds them.',
        ),
        ringCard(`The ${maxCore}-core`, innermost, () => innermost?.vertices.length === size),
      ],
    };
  },
};
