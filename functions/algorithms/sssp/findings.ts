/** What `sssp` puts in the summary, and what the report shows of it. */

import { countOf, countOfVertices, percent, spell } from '../../program/numbers.ts';
import { card, type Heading, prose, type Shown, strong, type View, vertexId } from '../../program/view.ts';
import type { PathFindings } from './forest.ts';
import { changesCard } from './most-changed.ts';

export const view: View<PathFindings> = {
  title: 'Shortest paths',
  shows: ['reached', 'exact', 'maxDistance', 'changed'],
  draw({ sources, reached, maxDistance, distribution, exact, changed, mostChanged = [] }, graph): Shown {
    const isSingle = sources.length === 1;
    const share = graph && percent(reached / sources.length / graph.vertices);
    const reach = isSingle
      ? prose`Vertex ${vertexId(sources[0].source)} reaches ${strong(countOfVertices(reached))}${share && ` (${share})`}`
      : prose`${sources.length} sources have ${strong(countOf(reached, 'shortest path'))}`;
    const notes = [
      changed !== undefined && ` The batch changed ${countOf(changed, 'distance')}.`,
      !exact && ' The distances are not exact: some may be too short.',
    ];
    const unit = isSingle ? 'vertices' : 'paths';
    // Bins are wider than 1 only when distances pass 128.
    const isHops = maxDistance <= 128 && distribution.every(([distance], i) => distance === i);
    const hops = distribution.map(([distance, within], i) => [distance, within - (distribution[i - 1]?.[1] ?? 0)]);
    const headings: Heading[] = [{ title: 'source', holds: 'text' }, { title: 'reached' }, { title: 'farthest' }];
    const rows = sources.map((each) => [vertexId(each.source), spell(each.reached), spell(each.maxDistance, 6)]);
    return {
      lead: prose`${reach}, the ${isSingle ? 'farthest at distance' : 'longest of length'} ${strong(spell(maxDistance, 8))}.${notes}`,
      headlines: [{ label: 'Farthest distance', value: spell(maxDistance), note: `${spell(reached)} reached` }],
      cards: [
        mostChanged.length > 0 && changesCard(mostChanged, !isSingle),
        isHops &&
          card(
            'By distance',
            { levels: Object.fromEntries(hops), of: 'distance', unit: unit, isLinear: true },
            `The ${unit} at each distance.`,
          ),
        distribution.length > 0 &&
          card(
            'Distance distribution',
            { cumulative: distribution, of: 'distance', unit },
            `The share within each distance, leaving out what is not reached.`,
          ),
        !isSingle && card('Sources', { headings, rows }),
      ],
    };
  },
};
