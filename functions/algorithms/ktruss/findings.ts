/** What `ktruss` puts in the summary, and what the report shows of it. */

import type { Histogram } from '../../engine/fold.ts';
import { countOf, spell } from '../../program/numbers.ts';
import { card, type Innermost, prose, type Shown, strong, type View } from '../../program/view.ts';
import type { Findings } from '../analysis.ts';
import { ringCard, UPPER_BOUNDS } from '../innermost.ts';

export interface TrussFindings extends Findings {
  /** 0 for a graph with only self-loops. */
  readonly maxTruss: number;
  /** False when `--estimate` stopped the run early: every figure is then an upper bound. */
  readonly exact: boolean;
  /** Edges by truss number, over the whole graph. */
  readonly histogram: Histogram;
  readonly innermost?: Innermost;
  readonly k?: number;
  /** Of the k-truss. */
  readonly edges?: number;
}

export const view: View<TrussFindings> = {
  title: 'Trusses',
  shows: ['maxTruss', 'exact', 'k', 'edges'],
  draw({ maxTruss, exact, histogram, innermost, k, edges = 0 }): Shown {
    const size = histogram[maxTruss];
    if (!size) return { lead: 'The graph has no edges, and so no truss.' };
    const kept = k !== undefined && ` The table keeps the ${k}-truss, of ${countOf(edges, 'edge')}.`;
    const meaning =
      maxTruss > 2
        ? `, each in at least ${countOf(maxTruss - 2, 'triangle')} of the others.`
        : '. There is no triangle.';
    return {
      lead: prose`The innermost is the ${strong(`${maxTruss}-truss`)}: ${strong(countOf(size, 'edge'))}${exact ? meaning : `.${UPPER_BOUNDS}`}${kept}`,
      headlines: [
        { label: 'Largest truss', value: `${exact ? '' : '≤ '}${spell(maxTruss)}`, note: countOf(size, 'edge') },
      ],
      cards: [
        card(
          'Truss distribution',
          { levels: histogram, of: 'truss number', unit: 'edges', marksLast: true },
          'Edges by the innermost truss that holds them.',
        ),
        ringCard(`The ${maxTruss}-truss`, innermost, (drawn) => drawn === size),
      ],
    };
  },
};
