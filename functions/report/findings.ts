/**
 * A section for each entry of `summary.analyses`. A workflow names its steps freely, so each view picks the entries
 * that have its figures. Whatever no view shows is listed plainly.
 */
import { formatCount } from '../algorithms/analysis.ts';
import { largest } from '../engine/fold.ts';
import type { AnalysisSummary, GraphSummary } from '../results/summary.ts';
import type { TopVertex } from '../results/vertex-table.ts';
import { type Html, html } from './html.ts';
import { card, type Fact, factList, idList, meter, type Section, strong, table, vertexId } from './layout.ts';
import { linkCount, spell, vertexCount } from './numbers.ts';
import { views } from './views.ts';

/** An entry, and where it stands. */
export interface Entry<Figures = object> {
  readonly figures: Figures;
  /** The analysis or the type of step. */
  readonly kind: string;
  /** Absent if it ran on another graph than the summary describes. */
  readonly graph?: GraphSummary;
}

export interface View {
  /** The figures that an entry must have, and the others that need no listing once the view is shown. */
  readonly needs: readonly string[];
  readonly shows?: readonly string[];
  /** For figures that do not say whose they are. */
  readonly kind?: string;
  draw(entry: Entry<never>): Partial<Section>;
}

/** Shown with the step's time and cost, or in its heading. */
const BOOKKEEPING = ['method', 'shards', 'supersteps', 'seconds', 'exportSeconds', 'type', 'analysis', 'step', 'graph'];
const LONGEST_TOP = 20;

const TITLES = new Map([
  ['pagerank', 'PageRank'],
  ['cdf', 'Cumulative distribution'],
  ['embed', 'Embedding'],
  ['entropy', 'Critical vertices'],
  ['links', 'Link prediction'],
]);

/** The heading of `top`, and the name of its values. */
const TOPS = new Map([
  ['kcore', ['Top vertices by core number', 'core number']],
  ['triangles', ['Top vertices by triangles', 'triangles']],
  ['degrees', ['Top vertices by degree', 'degree']],
  ['pagerank', ['Top vertices by PageRank', 'rank']],
  ['entropy', ['Most critical vertices', 'normalized entropy']],
  ['sphere', ['Largest spheres', 'vertices']],
]);

/** `maxCore` and `max_core` become "Max core". */
export function labelOf(name: string): string {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[-_]/g, ' ').toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

function topCard(top: unknown, kind: string): Html | undefined {
  if (!Array.isArray(top)) return undefined;
  const rows: TopVertex[] = top.filter((row) => typeof row?.value === 'number').slice(0, LONGEST_TOP);
  if (rows.length === 0) return undefined;
  const [title, measure] = TOPS.get(kind) ?? ['Top vertices', 'value'];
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
  return made && html` It makes a graph of ${strong(vertexCount(made.vertices))} and ${strong(linkCount(made))}.`;
}

function describe(entry: Entry<AnalysisSummary>): Partial<Section> {
  const { figures, kind } = entry;
  const view = views.find(
    (each) => (each.kind ?? kind) === kind && each.needs.every((name) => figures[name] !== undefined),
  );
  const drawn = view?.draw(entry as Entry<never>) ?? {};
  const facts = factsOf(figures, new Set([...BOOKKEEPING, ...(view?.needs ?? []), ...(view?.shows ?? [])]));
  const cards = [
    ...(drawn.cards ?? []),
    topCard(figures.top, kind),
    facts.length > 0 && card('Figures', factList(facts)),
  ];
  return { ...drawn, lead: [drawn.lead, graphMadeBy(figures)], cards };
}

export function entrySection(name: string, figures: AnalysisSummary, graph?: GraphSummary): Section {
  const kind = `${figures.type ?? figures.analysis ?? figures.step ?? name}`;
  const isOnInput = figures.graph === undefined || figures.graph === 'input';
  let drawn: Partial<Section>;
  try {
    drawn = describe({ figures, kind, graph: isOnInput ? graph : undefined });
  } catch (error) {
    // The tables are sound, and a run is not lost for the sake of a picture.
    drawn = { lead: `This step could not be drawn (${(error as Error).message}). Its figures are in summary.json.` };
  }
  const title = drawn.title ?? TITLES.get(kind) ?? labelOf(kind);
  const isNamed = name !== kind;
  const notes = [
    isNamed && title,
    !isOnInput && `on ${figures.graph}`,
    figures.method && figures.method !== kind && `method ${figures.method}`,
  ];
  const headlines = drawn.headlines?.map((headline) => (isNamed ? { ...headline, note: name } : headline));
  return { cards: [], ...drawn, headlines, title: isNamed ? name : title, tag: notes.filter(Boolean).join(' · ') };
}
