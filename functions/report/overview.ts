/** The graph itself: its size, its degrees, and how its file was read. */
import type { InputSummary } from '../ingest/read/summary.ts';
import { byteSize, countOf, countOfVertices, headlineOf, linkCount, spell } from '../program/numbers.ts';
import type { GroupMap, Headline } from '../program/view.ts';
import type { Summary, UpdateSummary } from '../results/summary.ts';
import { degreeCard } from './distributions.ts';
import { type Html, html } from './html.ts';
import { card, factList, type Section, strong } from './layout.ts';
import { sketchCard } from './networks.ts';

/** Results from an earlier release, or from a stored graph, may lack any of it. */
export const inputOf = (summary: Summary): Partial<InputSummary> => summary.input ?? {};

/** The first communities that were found in the graph of that name, if it is drawn whole. */
export function coloursOf({ analyses }: Summary, name: string): GroupMap | undefined {
  const maps = Object.values(analyses).flatMap(({ graph = 'input', map }) => (graph === name && map) || []);
  return (maps as GroupMap[]).find(({ groupOf }) => groupOf);
}

function inputCard(summary: Summary): Html {
  const { rows, arcs, duplicates, selfLoops } = summary.graph;
  const {
    format,
    compression,
    encoding,
    delimiter,
    header,
    columns,
    files = 1,
    bytes,
    skippedRows = 0,
  } = inputOf(summary);
  const column = (name: string | number): string => (typeof name === 'number' ? `column ${name}` : name);
  const listed = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(', ');
  return card(
    'How the input was read',
    factList([
      format && ['Format', listed(format, encoding, compression)],
      bytes !== undefined && ['Size', listed(byteSize(bytes), files > 1 && countOf(files, 'file'))],
      delimiter !== undefined && ['Delimiter', listed(delimiter, header ? 'with a header' : 'no header')],
      columns && ['Source', column(columns.source)],
      columns && ['Target', column(columns.target)],
      columns?.weight !== undefined && ['Weight', column(columns.weight)],
      ['Rows read', spell(rows)],
      [arcs === undefined ? 'Repeated or reversed rows merged' : 'Repeated rows merged', spell(duplicates)],
      ['Self-loops dropped', spell(selfLoops)],
      skippedRows > 0 && ['Bad rows skipped', spell(skippedRows)],
    ]),
  );
}

const updateCard = ({ number, batch, insertions, deletions, absent, newVertices }: UpdateSummary): Html =>
  card(
    `Batch ${number}`,
    factList([
      ['File', batch],
      ['Insertions', spell(insertions)],
      ['Deletions', spell(deletions)],
      ['Deletions of absent edges', spell(absent)],
      ['New vertices', spell(newVertices)],
    ]),
  );

export function graphSection(summary: Summary): Section {
  const { vertices, edges, arcs, maxDegree, degrees } = summary.graph;
  const { directed, weighted } = inputOf(summary);
  const sketch = summary.update ? undefined : summary.sketch;
  const hasMap = Object.values(summary.analyses).some(({ map }) => map);
  const hint =
    !sketch && !hasMap && !summary.update && edges > 0 && ' For a picture of it, add the analysis communities.';
  const density = vertices > 1 ? `density ${spell((arcs ?? 2 * edges) / vertices / (vertices - 1), 2)}` : undefined;
  const headlines: Headline[] = [
    { label: 'Vertices', value: headlineOf(vertices) },
    { label: arcs === undefined ? 'Edges' : 'Arcs', value: headlineOf(arcs ?? edges), note: density },
    {
      label: 'Mean degree',
      value: spell((2 * edges) / Math.max(1, vertices), 3),
      note: maxDegree === undefined ? undefined : `${spell(maxDegree)} at most`,
    },
  ];
  const counting =
    arcs === undefined ? ', counting each joined pair once' : '. A degree counts neighbours in either direction';
  return {
    title: 'Graph',
    tag: [directed ? 'directed' : 'undirected', weighted && 'weighted'].filter(Boolean).join(' · '),
    lead: html`${strong(countOfVertices(vertices))} and ${strong(linkCount(summary.graph))}${counting}.${hint}`,
    headlines,
    cards: [
      sketch && sketchCard(sketch, coloursOf(summary, 'input')),
      degrees && degreeCard(degrees),
      summary.update && updateCard(summary.update),
      inputCard(summary),
    ],
  };
}
