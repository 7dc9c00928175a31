/** What `sssp` puts in the summary, and what the report shows of it. */

import { countOf, countOfVertices, percent, spell } from '../../program/numbers.ts';
import { type Card, card, type Heading, prose, type Shown, strong, type View, vertexId } from '../../program/view.ts';
import type { PathFindings } from './forest.ts';
import { changesCard } from './most-changed.ts';
import type { FoundPath } from './path.ts';

export function describePath({ target, distance, hops }: FoundPath): string {
  if (distance === undefined || hops === undefined) return `no path to ${target}`;
  return `${target} is at ${Number(distance.toPrecision(12))}, by ${countOf(hops, 'hop')}`;
}

function pathCard(paths: readonly FoundPath[]): Card {
  const rows = paths.map(({ source, distance = 0, hops, vertices = [] }) => {
    if (hops === undefined) return [vertexId(source), '', '', 'no path'];
    const isGap = (step: number): boolean => vertices.length <= hops && step === vertices.length / 2;
    const route = vertices.map((id, step) => [step > 0 && (isGap(step) ? ' → … → ' : ' → '), vertexId(id)]);
    return [vertexId(source), spell(distance, 8), spell(hops), route];
  });
  const headings: Heading[] = [
    { title: 'from', holds: 'text' },
    { title: 'distance' },
    { title: 'hops' },
    { title: 'path', holds: 'text' },
  ];
  return card(`Shortest path to ${paths[0].target}`, { headings, rows });
}

export const view: View<PathFindings> = {
  title: 'Shortest paths',
  shows: ['reached', 'exact', 'maxDistance', 'changed'],
  draw({ sources, reached, maxDistance, distribution, exact, changed, mostChanged = [], paths }, graph): Shown {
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
        paths && pathCard(paths),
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
