/** What `degrees` puts in the summary, and what the report shows of it. */
import type { Reader } from '../engine/contract.ts';
import { type Histogram, histogramOf, largest, mergeHistograms } from '../engine/fold.ts';
import { nameVertices } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import { idAt } from '../graph/ids.ts';
import { countOf, spell } from '../program/numbers.ts';
import { BAR, type Card, card, meter, prose, type Shown, strong, type View, vertexId } from '../program/view.ts';
import { greatest, TOP_VERTICES, type TopVertex } from '../results/vertex-table.ts';
import type { Findings } from './analysis.ts';

export interface DegreeTally {
  readonly histogram: Histogram;
  readonly top: readonly TopVertex[];
}

/** Only of a directed graph. */
export interface ArcTallies {
  readonly inDegree?: DegreeTally;
  readonly outDegree?: DegreeTally;
}

export interface DegreeFindings extends Findings, DegreeTally, ArcTallies {
  readonly maxDegree: number;
  readonly meanDegree: number;
}

/** Of the shard whose first vertex is `from`. */
export async function tallyArcs(reader: Reader, graph: Graph, from: number, ways: Int32Array[]): Promise<ArcTallies> {
  const best = ways.map((counts) => greatest(counts, 1));
  const positions = best.map((some) => Int32Array.from(some, (i) => from + i));
  const ids = await nameVertices(reader, graph, ...positions);
  const [inDegree, outDegree] = ways.map((counts, way) => ({
    histogram: histogramOf(counts),
    top: best[way].map((i, rank) => ({ vertex: idAt(ids, positions[way][rank]), value: counts[i] })),
  }));
  return { inDegree, outDegree };
}

/** Of equals, the vertex of the later shard comes first, as the later vertex does within a shard. */
export function mergeArcTallies(reports: ArcTallies[]): ArcTallies {
  const merge = (way: keyof ArcTallies): DegreeTally => {
    const tallies = reports.flatMap((report) => report[way] ?? []).reverse();
    const top = tallies.flatMap((tally) => tally.top).sort((a, b) => b.value - a.value);
    return { histogram: mergeHistograms(tallies.map(({ histogram }) => histogram)), top: top.slice(0, TOP_VERTICES) };
  };
  return reports[0].inDegree ? { inDegree: merge('inDegree'), outDegree: merge('outDegree') } : {};
}

function arcCards(way: 'In' | 'Out', { histogram, top }: DegreeTally): Card[] {
  if (top.length === 0) return [];
  const of = `${way.toLowerCase()}-degree`;
  const most = largest(top.map(({ value }) => value));
  const rows = top.map(({ vertex, value }) => [vertexId(vertex), meter(value / most), spell(value)]);
  const none = histogram[0] > 0 && ` ${countOf(histogram[0], 'vertex has', 'vertices have')} none.`;
  const caption = prose`Vertices by the arcs that ${way === 'In' ? 'enter' : 'leave'} them.${none}`;
  return [
    card(`${way}-degree distribution`, { byDegree: histogram, of }, caption),
    card(`Top vertices by ${of}`, { headings: [{ title: 'vertex', holds: 'text' }, BAR, { title: of }], rows }),
  ];
}

export const view: View<DegreeFindings> = {
  top: { title: 'Top vertices by degree', measure: 'degree' },
  shows: ['meanDegree', 'maxDegree'],
  draw({ meanDegree, maxDegree, histogram, inDegree, outDegree }): Shown {
    const [mostIn, mostOut] = [inDegree, outDegree].map((tally) => tally?.top[0]?.value);
    const arcs =
      mostIn && mostOut
        ? prose` At most ${strong(spell(mostIn))} point to one vertex, and one points to at most ${strong(spell(mostOut))}.`
        : undefined;
    return {
      lead: prose`A vertex has ${strong(spell(meanDegree, 3))} ${spell(meanDegree, 3) === '1' ? 'neighbour' : 'neighbours'} on average, and ${strong(spell(maxDegree))} at most.${arcs}`,
      cards: [
        ...(inDegree && outDegree ? [...arcCards('In', inDegree), ...arcCards('Out', outDegree)] : []),
        { degrees: histogram },
      ],
    };
  },
};
