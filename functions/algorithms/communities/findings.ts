/** What `communities` puts in the summary, and what the report shows of it. */

import { sum } from '../../engine/fold.ts';
import { countOf, countOfVertices, headlineOf, percent, spell } from '../../program/numbers.ts';
import {
  BAR,
  type Card,
  card,
  type GroupMap,
  meter,
  prose,
  type Shown,
  strong,
  type View,
} from '../../program/view.ts';
import type { Evaluation } from './evaluate.ts';

const MOST_LISTED = 10;
/** A map of so few adds nothing to a picture of the whole graph. */
const FEW = 4;

function cardsOf(map: GroupMap, count: number, vertices: number | undefined): (Card | false)[] {
  // Vertices with no edge are communities too, but not ones that anybody looks for.
  const last = map.groups.findLastIndex(({ size, edges }) => size > 1 || sum(edges) > 0);
  const groups = map.groups.slice(0, last + 1);
  const held = sum(groups.map(({ size }) => size));
  const share = vertices ? ` (${percent(held / vertices)})` : '';
  const part = count > groups.length && `The largest ${groups.length}, which hold ${countOfVertices(held)}${share}. `;
  const isWorthMapping = groups.length > (map.groupOf ? FEW : 1);
  const listed = groups.slice(0, MOST_LISTED);
  return [
    isWorthMapping &&
      card(
        'Map of the communities',
        { map: groups },
        prose`${part}Each is named by its member of highest degree. Larger discs have more members, and wider lines more edges.`,
      ),
    listed.length > 0 &&
      card(
        count > listed.length
          ? `The largest ${listed.length > 1 ? `${listed.length} communities` : 'community'}`
          : 'Members',
        { members: listed },
        'Members come in order of degree.',
      ),
  ];
}

/** A summary of release 0.1.0 has only sizes. */
function sizesCard(sizes: readonly number[]): Card | false {
  const rows = sizes.map((size, i) => [i + 1, meter(size / sizes[0]), spell(size)]);
  return (
    rows.length > 0 && card('Largest communities', { headings: [{ title: '#' }, BAR, { title: 'vertices' }], rows })
  );
}

export const view: View<Evaluation> = {
  shows: ['count', 'modularity', 'normalizedCut'],
  draw({ count, modularity, normalizedCut, largestSizes = [], map }, graph): Shown {
    return {
      lead: prose`${strong(countOf(count, 'community', 'communities'))}, with a modularity of ${strong(spell(modularity, 3))} and a normalized cut of ${spell(normalizedCut, 3)}.`,
      headlines: [{ label: 'Communities', value: headlineOf(count), note: `modularity ${spell(modularity, 3)}` }],
      cards: map ? cardsOf(map, count, graph?.vertices) : [sizesCard(largestSizes)],
    };
  },
};
