/** What `communities` puts in the summary, and what the report shows of it. */

import { largest } from '../../engine/fold.ts';
import { countOf, headlineOf, spell } from '../../program/numbers.ts';
import { BAR, card, meter, prose, type Shown, strong, type View } from '../../program/view.ts';
import type { Evaluation } from './evaluate.ts';

export const view: View<Evaluation> = {
  shows: ['count', 'modularity', 'normalizedCut'],
  draw({ count, modularity, normalizedCut, largestSizes = [] }): Shown {
    const rows = largestSizes.map((size, i) => [i + 1, meter(size / largest(largestSizes)), spell(size)]);
    return {
      lead: prose`${strong(countOf(count, 'community', 'communities'))}, with a modularity of ${strong(spell(modularity, 3))} and a normalized cut of ${spell(normalizedCut, 3)}.`,
      headlines: [{ label: 'Communities', value: headlineOf(count), note: `modularity ${spell(modularity, 3)}` }],
      cards: [
        rows.length > 0 &&
          card('Largest communities', { headings: [{ title: '#' }, BAR, { title: 'vertices' }], rows }),
      ],
    };
  },
};
