/** A section for each entry of `summary.analyses`. Whatever its view does not show is listed plainly. */

import { builtIn } from '../algorithms/registry.ts';
import { largest } from '../engine/fold.ts';
import { countOfVertices, formatCount, linkCount, spell } from '../program/numbers.ts';
import type { GroupMap } from '../program/view.ts';
import type { Sketch } from '../results/sketch.ts';
import type { AnalysisSummary, GraphSummary } from '../results/summary.ts';
import type { TopVertex } from '../results/vertex-table.ts';
import { type Html, html } from './html.ts';
import { card, type Fact, factList, idList, meter, type Section, strong, table, vertexId } from './layout.ts';
import { sketchCard } from './networks.ts';
import { type StepView, stepViews } from './step-views.ts';
import { drawShown } from './views.ts';

/** Shown with the step's time and cost, or in its heading. */
const BOOKKEEPING = [
  'method',
  'shards',
  'supersteps',
  'seconds',
  'exportSeconds',
  'type',
  'analysis',
  'step',
  'graph',
  'topBy',
  'headline',
];
const LONGEST_TOP = 20;

/** `maxCore` and `max_core` become "Max core". */
export function labelOf(name: string): string {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[-_]/g, ' ').toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

const viewOf = (kind: string): StepView => builtIn(kind)?.view ?? stepViews.get(kind) ?? {};

/** What people call an analysis, or a type of step. */
export const titleOf = (kind: string): string => viewOf(kind).title ?? labelOf(kind);

/** A user's own analysis has no view, since the report is made where its code may not be. */
const topHeading = ({ topBy }: AnalysisSummary): { title: string; measure: string } =>
  topBy ? { title: `Top vertices by ${topBy}`, measure: `${topBy}` } : { title: 'Top vertices', measure: 'value' };

function topCard(top: unknown, { title, measure }: ReturnType<typeof topHeading>): Html | undefined {
  if (!Array.isArray(top)) return undefined;
  const rows: TopVertex[] = top.filter((row) => typeof row?.value === 'number').slice(0, LONGEST_TOP);
  if (rows.length === 0) return undefined;
  if (rows.length > 1 && rows.every(({ value }) => value === rows[0].value)) {
    const caption = `These tie at ${spell(rows[0].value)}, and come in order of degree.`;
    return card(title, idList(rows.map(({ vertex }) => vertex)), caption);
  }
  const most = largest(rows.map(({ value }) => value));
  const cells = rows.map(({ vertex, value }) => [vertexId(vertex), meter(value / most), spell(value)]);
  return card(
    title,
    table([{ title: 'vertex', holds: 'text' }, { title: '', holds: 'meter' }, { title: measure }], cells),
  );
}

function factsOf(figures: object, hidden: ReadonlySet<string>): Fact[] {
  return Object.entries(figures).flatMap(([name, value]): Fact[] => {
    if (hidden.has(name) || (name === 'edges' && 'arcs' in figures && figures.arcs !== undefined)) return [];
    const label = labelOf(name);
    if (typeof value === 'boolean') return [[label, value ? 'yes' : 'no']];
    if (typeof value === 'number') return [[label, spell(value)]];
    return typeof value === 'string' ? [[label, name === 'count' ? formatCount(value) : value]] : [];
  });
}

/** A workflow's step lists what it made. */
function graphMadeBy({ outputs }: AnalysisSummary): Html | undefined {
  const made = Array.isArray(outputs) ? outputs.find((output) => output.kind === 'graph') : undefined;
  return made && html` It makes a graph of ${strong(countOfVertices(made.vertices))} and ${strong(linkCount(made))}.`;
}

/** `graph` is absent if the entry is of another graph than the summary describes. */
function describe(
  figures: AnalysisSummary,
  view: StepView,
  graph?: GraphSummary,
  colours?: GroupMap,
): Partial<Section> {
  const drawn = view.section?.(figures as never) ?? drawShown(view.draw?.(figures as never, graph) ?? {}, graph);
  const facts = factsOf(figures, new Set([...BOOKKEEPING, ...(view.shows ?? [])]));
  const cards = [
    figures.sketch !== undefined && sketchCard(figures.sketch as Sketch, colours),
    ...(drawn.cards ?? []),
    topCard(figures.top, view.top ?? topHeading(figures)),
    facts.length > 0 && card('Figures', factList(facts)),
  ];
  const made = graphMadeBy(figures);
  const isBare = !made && !cards.some(Boolean) && typeof figures.headline === 'string';
  const lead = drawn.lead ?? (isBare ? `${figures.headline}.` : undefined);
  return { ...drawn, lead: made ? [lead, made] : lead, cards };
}

/** `colours` are for the graph that the entry made. */
export function entrySection(
  name: string,
  figures: AnalysisSummary,
  graph?: GraphSummary,
  colours?: GroupMap,
): Section {
  const kind = `${figures.type ?? figures.analysis ?? figures.step ?? name}`;
  const isOnInput = figures.graph === undefined || figures.graph === 'input';
  let drawn: Partial<Section>;
  try {
    drawn = describe(figures, viewOf(kind), isOnInput ? graph : undefined, colours);
  } catch (error) {
    // The tables are sound, and a run is not lost for the sake of a picture.
    drawn = { lead: `This step could not be drawn (${(error as Error).message}). Its figures are in summary.json.` };
  }
  const title = titleOf(kind);
  const isNamed = name.replaceAll('_', '-') !== kind.replaceAll('_', '-');
  const notes = [
    isNamed && title,
    !isOnInput && `on ${figures.graph}`,
    figures.method && figures.method !== kind && `method ${figures.method}`,
  ];
  const headlines = drawn.headlines?.map((headline) => (isNamed ? { ...headline, note: name } : headline));
  return { cards: [], ...drawn, headlines, title: isNamed ? name : title, tag: notes.filter(Boolean).join(' · ') };
}
