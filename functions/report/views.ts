/** How each analysis's figures are drawn. The first view whose figures an entry has is the one that it gets. */
import { formatCount } from '../algorithms/analysis.ts';
import type { CliqueFindings } from '../algorithms/cliques/index.ts';
import type { ComponentFindings } from '../algorithms/components.ts';
import type { DegreeFindings } from '../algorithms/degrees.ts';
import type { CoreFindings } from '../algorithms/kcore/index.ts';
import type { TrussFindings } from '../algorithms/ktruss/index.ts';
import type { MaximalFindings } from '../algorithms/maximal-cliques/index.ts';
import type { RankFindings } from '../algorithms/pagerank/index.ts';
import type { SphereFindings } from '../algorithms/sphere/index.ts';
import type { PathFindings } from '../algorithms/sssp/forest.ts';
import type { TriangleFindings } from '../algorithms/triangles/index.ts';
import { type Histogram, largest, sum } from '../engine/fold.ts';
import { type Bar, barChart } from './charts.ts';
import { cumulativeChart, degreeCard, levelChart, sizesOf } from './distributions.ts';
import { embeddingDrawing, type PlacedVertex, ringDrawing } from './drawings.ts';
import type { Entry, View } from './findings.ts';
import { type Html, html } from './html.ts';
import type { Innermost } from './innermost.ts';
import { card, type Heading, idList, meter, type Section, strong, table, vertexId } from './layout.ts';
import { brief, counted, headlineOf, percent, spell, vertexCount } from './numbers.ts';
import { isSkewed } from './scales.ts';
import { plotSection, previewSection } from './step-views.ts';

type Drawn = Partial<Section>;

const MOST_IDS = 200;
const LEAST_CHARTED = 3;
const UPPER_BOUNDS = ' The run stopped early, so these figures are upper bounds.';
const CRITICAL =
  'High normalized entropy flags a vertex whose neighbours have few edges among them, so that its failure matters.';
const BAR: Heading = { title: '', holds: 'meter' };

function ringCard(title: string, sample: Innermost | undefined, isWhole: (edges: number) => boolean): Html | undefined {
  if (!sample) return undefined;
  const edges = sum(sample.adjacency.map((row) => row.split('1').length - 1)) / 2;
  const size = sample.vertices.length;
  const caption = isWhole(edges)
    ? `All of it: ${vertexCount(size)} and ${counted(edges, 'edge')}.`
    : `A sample: ${vertexCount(size)} of high degree and ${counted(edges, 'edge')} among them.`;
  return card(title, ringDrawing(sample), `${caption} Point at a vertex to see its edges.`);
}

function cores({ figures }: Entry<CoreFindings>): Drawn {
  const { maxCore, exact, histogram, innermost, k, vertices = 0 } = figures;
  const size = histogram[maxCore];
  const kept = k !== undefined && ` The table keeps the ${k}-core, of ${vertexCount(vertices)}.`;
  const meaning = `, each with at least ${counted(maxCore, 'neighbour')} among the others.`;
  return {
    title: 'Cores',
    lead: html`The innermost is the ${strong(`${maxCore}-core`)}: ${strong(vertexCount(size))}${exact ? meaning : `.${UPPER_BOUNDS}`}${kept}`,
    headlines: [{ label: 'Largest core', value: `${exact ? '' : '≤ '}${spell(maxCore)}`, note: vertexCount(size) }],
    cards: [
      card(
        'Core distribution',
        levelChart(histogram, 'core number', 'vertices', { marksLast: true }),
        'Vertices by the innermost core that holds them.',
      ),
      ringCard(`The ${maxCore}-core`, innermost, () => innermost?.vertices.length === size),
    ],
  };
}

function trusses({ figures }: Entry<TrussFindings>): Drawn {
  const { maxTruss, exact, histogram, innermost, k, edges = 0 } = figures;
  const size = histogram[maxTruss];
  if (!size) return { title: 'Trusses', lead: 'The graph has no edges, and so no truss.' };
  const kept = k !== undefined && ` The table keeps the ${k}-truss, of ${counted(edges, 'edge')}.`;
  const meaning =
    maxTruss > 2 ? `, each in at least ${counted(maxTruss - 2, 'triangle')} of the others.` : '. There is no triangle.';
  return {
    title: 'Trusses',
    lead: html`The innermost is the ${strong(`${maxTruss}-truss`)}: ${strong(counted(size, 'edge'))}${exact ? meaning : `.${UPPER_BOUNDS}`}${kept}`,
    headlines: [
      { label: 'Largest truss', value: `${exact ? '' : '≤ '}${spell(maxTruss)}`, note: counted(size, 'edge') },
    ],
    cards: [
      card(
        'Truss distribution',
        levelChart(histogram, 'truss number', 'edges', { marksLast: true }),
        'Edges by the innermost truss that holds them.',
      ),
      ringCard(`The ${maxTruss}-truss`, innermost, (drawn) => drawn === size),
    ],
  };
}

function triangles({ figures: { count, transitivity } }: Entry<TriangleFindings>): Drawn {
  return {
    lead: html`The graph has ${strong(counted(count, 'triangle'))}. An edge closes ${strong(percent(transitivity))} of its two-edge paths.`,
    headlines: [{ label: 'Triangles', value: headlineOf(count), note: `transitivity ${spell(transitivity, 3)}` }],
  };
}

/** The table has every digit. */
function countCards(counts: Record<number, string>, unit: string, intervals?: CliqueFindings['intervals']): Html[] {
  const sizes = Object.entries(counts);
  if (sizes.every(([, count]) => count === '0')) return [];
  const bars = sizes.map(
    ([size, value]): Bar => ({ from: +size - 0.5, to: +size + 0.5, value, tip: `size ${size}: ${spell(value)}` }),
  );
  const y = { title: unit, whole: true, isLog: isSkewed(Object.values(counts)) };
  const headings: Heading[] = [{ title: 'size' }, { title: intervals ? 'estimate' : 'count', holds: 'digits' }];
  if (intervals) headings.push({ title: 'interval', holds: 'digits' });
  const rows = sizes.map(([size, count]) => {
    const { low, high } = intervals?.[+size] ?? {};
    const interval = low !== undefined && (high ? `${brief(low)} to ${brief(high)}` : `at least ${brief(low)}`);
    return [size, formatCount(count), interval].slice(0, headings.length);
  });
  if (sizes.length < LEAST_CHARTED) return [card('Clique counts', table(headings, rows))];
  const chart = barChart(bars, { title: 'vertices in the clique', whole: true }, y);
  return [card('Clique counts', chart), card(intervals ? 'Estimates' : 'Exact counts', table(headings, rows))];
}

function cliques({ figures: { counts, exact, sample, intervals } }: Entry<CliqueFindings>): Drawn {
  const sizes = Object.entries(counts);
  const [size, count] = sizes.findLast(([, digits]) => digits !== '0') ?? sizes[0];
  const basis =
    sample &&
    ` These are estimates from a ${percent(sample.probability)} sample, with ${percent(sample.confidence)} intervals.`;
  return {
    lead: html`The graph has ${!exact && 'about '}${strong(counted(count, 'clique'))} of ${strong(`${size} vertices`)}, in which every pair is joined.${basis}`,
    headlines: [{ label: `${size}-cliques`, value: headlineOf(count), note: exact ? undefined : 'estimated' }],
    cards: countCards(counts, 'cliques', intervals),
  };
}

function maximalCliques({ figures: { minSize, count, counts, maxSize, maximum } }: Entry<MaximalFindings>): Drawn {
  if (maxSize === 0) return { lead: `No clique has ${vertexCount(minSize)} or more.` };
  const all = count && html` In all, ${strong(counted(count, 'clique'))} of ${minSize} or more cannot be made larger.`;
  const caption = maximum.length > MOST_IDS && `The first ${MOST_IDS} of its vertices. All are in summary.json.`;
  return {
    lead: html`The largest clique has ${strong(vertexCount(maxSize))}.${all}`,
    headlines: [{ label: 'Largest clique', value: spell(maxSize), note: count && `${brief(count)} maximal` }],
    cards: [
      ...countCards(counts ?? {}, 'maximal cliques'),
      card('A largest clique', idList(maximum.slice(0, MOST_IDS)), caption),
    ],
  };
}

function paths({ figures, graph }: Entry<PathFindings>): Drawn {
  const { sources, reached, maxDistance, distribution, exact, changed } = figures;
  const isSingle = sources.length === 1;
  const share = graph && percent(reached / sources.length / graph.vertices);
  const reach = isSingle
    ? html`Vertex ${vertexId(sources[0].source)} reaches ${strong(vertexCount(reached))}${share && ` (${share})`}`
    : html`${sources.length} sources have ${strong(counted(reached, 'shortest path'))}`;
  const notes = [
    changed !== undefined && ` The batch changed ${counted(changed, 'distance')}.`,
    !exact && ' The distances are not exact: some may be too short.',
  ];
  const unit = isSingle ? 'vertices' : 'paths';
  // Bins are wider than 1 only when distances pass 128.
  const isHops = maxDistance <= 128 && distribution.every(([distance], i) => distance === i);
  const hops = distribution.map(([distance, within], i) => [distance, within - (distribution[i - 1]?.[1] ?? 0)]);
  const headings: Heading[] = [{ title: 'source', holds: 'text' }, { title: 'reached' }, { title: 'farthest' }];
  const rows = sources.map((each) => [vertexId(each.source), spell(each.reached), spell(each.maxDistance, 6)]);
  return {
    title: 'Shortest paths',
    lead: html`${reach}, the ${isSingle ? 'farthest at distance' : 'longest of length'} ${strong(spell(maxDistance, 8))}.${notes}`,
    headlines: [{ label: 'Farthest distance', value: spell(maxDistance), note: `${spell(reached)} reached` }],
    cards: [
      isHops &&
        card(
          'By distance',
          levelChart(Object.fromEntries(hops), 'distance', unit, { isLinear: true }),
          `The ${unit} at each distance.`,
        ),
      distribution.length > 0 &&
        card(
          'Distance distribution',
          cumulativeChart(distribution, 'distance', unit),
          `The share within each distance, leaving out what is not reached.`,
        ),
      !isSingle && card('Sources', table(headings, rows)),
    ],
  };
}

function degrees({ figures: { meanDegree, maxDegree, histogram }, graph }: Entry<DegreeFindings>): Drawn {
  return {
    lead: html`A vertex has ${strong(spell(meanDegree, 3))} ${spell(meanDegree, 3) === '1' ? 'neighbour' : 'neighbours'} on average, and ${strong(spell(maxDegree))} at most.`,
    cards: [!graph?.degrees && degreeCard(histogram)],
  };
}

const info = ({ figures, graph }: Entry<{ degrees: Histogram }>): Drawn => ({
  cards: [!graph?.degrees && degreeCard(figures.degrees)],
});

function components({ figures: { count, weak, largest: size, histogram } }: Entry<ComponentFindings>): Drawn {
  const share = percent(size / sum(Object.entries(histogram).map(([each, times]) => +each * times)));
  const split = html`The graph falls into ${strong(counted(count, weak ? 'weak component' : 'component'))}. The largest has ${strong(vertexCount(size))} (${share}).`;
  return {
    lead: count === 1 ? html`The graph is ${strong(weak ? 'weakly connected' : 'connected')}.` : split,
    headlines: [
      {
        label: weak ? 'Weak components' : 'Components',
        value: headlineOf(count),
        note: count > 1 ? `${share} in the largest` : undefined,
      },
    ],
    cards: [count > 1 && card('Component sizes', sizesOf(histogram, 'components'))],
  };
}

interface Partition {
  readonly count: number;
  readonly modularity: number;
  readonly normalizedCut: number;
  readonly largestSizes?: readonly number[];
}

function communities({ figures: { count, modularity, normalizedCut, largestSizes = [] } }: Entry<Partition>): Drawn {
  const rows = largestSizes.map((size, i) => [i + 1, meter(size / largest(largestSizes)), spell(size)]);
  return {
    lead: html`${strong(counted(count, 'community', 'communities'))}, with a modularity of ${strong(spell(modularity, 3))} and a normalized cut of ${spell(normalizedCut, 3)}.`,
    headlines: [{ label: 'Communities', value: headlineOf(count), note: `modularity ${spell(modularity, 3)}` }],
    cards: [rows.length > 0 && card('Largest communities', table([{ title: '#' }, BAR, { title: 'vertices' }], rows))],
  };
}

function ranks({ figures: { converged, iterations } }: Entry<RankFindings>): Drawn {
  return {
    lead: html`${converged ? 'Converged' : 'Stopped short of converging'} after ${strong(counted(iterations, 'iteration'))}.`,
  };
}

function spheres({ figures: { radius, center, vertices = 0, edges = 0 } }: Entry<SphereFindings>): Drawn {
  const hops = counted(radius, 'hop');
  if (center === undefined) return { lead: `A vertex's sphere is all that lies within ${hops} of it.` };
  return {
    lead: html`Within ${hops} of ${vertexId(center)} lie ${strong(vertexCount(vertices))} and ${strong(counted(edges, 'edge'))}.`,
  };
}

interface Embedded {
  readonly dimensions?: number;
  readonly picture: { readonly points: readonly PlacedVertex[] };
}

function embedding({ figures: { picture, dimensions } }: Entry<Embedded>): Drawn {
  const points = picture.points.filter(({ x, y }) => Number.isFinite(x) && Number.isFinite(y));
  const caption = `${vertexCount(points.length)}, in two dimensions. Near dots have similar vectors, and large dots many neighbours.`;
  return {
    lead: dimensions !== undefined && html`Each vertex has a vector of ${strong(counted(dimensions, 'dimension'))}.`,
    cards: [points.length > 0 && card('A picture of the embedding', embeddingDrawing(points), caption)],
  };
}

type Scores = Readonly<Record<'precision' | 'recall' | 'f1', number>>;

function links({ figures }: Entry<Scores & { jaccard?: Scores; method: string }>): Drawn {
  const { method, jaccard } = figures;
  const row = (name: string, { precision, recall, f1 }: Scores): (string | Html)[] => [
    name,
    meter(f1),
    ...[precision, recall, f1].map((score) => score.toFixed(3)),
  ];
  const rows = [row(method, figures), ...(jaccard && method !== 'jaccard' ? [row('jaccard', jaccard)] : [])];
  const headings: Heading[] = [
    { title: 'method', holds: 'text' },
    BAR,
    ...['precision', 'recall', 'F1'].map((title) => ({ title })),
  ];
  return {
    lead: html`On edges that were hidden from it, the prediction has an ${strong(`F1 of ${figures.f1.toFixed(3)}`)}.`,
    headlines: [
      { label: 'Link F1', value: figures.f1.toFixed(3), note: jaccard && `Jaccard ${jaccard.f1.toFixed(3)}` },
    ],
    cards: [card('Quality on held-out edges', table(headings, rows))],
  };
}

function rectangles({ figures: { count } }: Entry<{ count: string }>): Drawn {
  return {
    lead: html`The graph has ${strong(formatCount(count))} ${count === '1' ? 'cycle' : 'cycles'} of four vertices.`,
    headlines: [{ label: 'Rectangles', value: headlineOf(count) }],
  };
}

export const views: readonly View[] = [
  { needs: ['plot'], draw: plotSection },
  { needs: ['preview'], shows: ['rows'], draw: previewSection },
  { needs: ['maxCore', 'histogram'], shows: ['exact', 'k', 'vertices'], draw: cores },
  { needs: ['maxTruss', 'histogram'], shows: ['exact', 'k', 'edges'], draw: trusses },
  { needs: ['count', 'transitivity'], draw: triangles },
  { needs: ['maxSize', 'maximum'], shows: ['minSize', 'count'], draw: maximalCliques },
  { needs: ['counts', 'k'], shows: ['exact'], draw: cliques },
  { needs: ['distribution', 'sources'], shows: ['reached', 'exact', 'maxDistance', 'changed'], draw: paths },
  { needs: ['meanDegree', 'maxDegree', 'histogram'], draw: degrees },
  { needs: ['degrees', 'density'], draw: info },
  { needs: ['count', 'modularity', 'normalizedCut'], draw: communities },
  { needs: ['count', 'largest', 'histogram'], shows: ['weak'], draw: components },
  { needs: ['converged', 'iterations', 'top'], draw: ranks },
  { needs: ['picture'], shows: ['vertices', 'dimensions', 'seed'], draw: embedding },
  { needs: ['precision', 'recall', 'f1'], draw: links },
  { needs: ['top'], kind: 'entropy', draw: () => ({ lead: CRITICAL }) },
  { needs: ['radius', 'top'], shows: ['center', 'vertices', 'edges'], draw: spheres },
  { needs: ['count'], kind: 'rectangles', draw: rectangles },
];
