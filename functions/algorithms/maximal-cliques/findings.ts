import { brief, countOf, countOfVertices, spell } from '../../program/numbers.ts';
import { card, prose, type Shown, strong, type View } from '../../program/view.ts';
import type { Findings } from '../analysis.ts';
import { countCards } from '../cliques/findings.ts';

const MOST_IDS = 200;

export interface MaximalFindings extends Findings {
  readonly minSize: number;
  /** Decimal strings: in all, and by size. `--maximum` does not count. */
  readonly count?: string;
  readonly counts?: Record<number, string>;
  /** 0 if no clique has `minSize` vertices. */
  readonly maxSize: number;
  /** The ids of one clique of `maxSize` vertices. */
  readonly maximum: readonly string[];
}

export const view: View<MaximalFindings> = {
  shows: ['maxSize', 'minSize', 'count'],
  draw({ minSize, count, counts, maxSize, maximum }): Shown {
    if (maxSize === 0) return { lead: `No clique has ${countOfVertices(minSize)} or more.` };
    const all =
      count && prose` In all, ${strong(countOf(spell(count), 'clique'))} of ${minSize} or more cannot be made larger.`;
    const caption = maximum.length > MOST_IDS && `The first ${MOST_IDS} of its vertices. All are in summary.json.`;
    return {
      lead: prose`The largest clique has ${strong(countOfVertices(maxSize))}.${all}`,
      headlines: [{ label: 'Largest clique', value: spell(maxSize), note: count && `${brief(count)} maximal` }],
      cards: [
        ...countCards(counts ?? {}, 'maximal cliques'),
        card('A largest clique', { ids: maximum.slice(0, MOST_IDS) }, caption),
      ],
    };
  },
};
