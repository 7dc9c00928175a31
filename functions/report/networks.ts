/** Drawings of discs and lines: a whole graph, or the map of its communities. */
import { largest, sum } from '../engine/fold.ts';
import { countOf, countOfVertices, spell } from '../program/numbers.ts';
import type { Group, GroupMap } from '../program/view.ts';
import type { Sketch } from '../results/sketch.ts';
import { type Html, html } from './html.ts';
import { placeLabels } from './labels.ts';
import { card, idList, meter, vertexId } from './layout.ts';
import { type Frame, fitDiscs, type Places, placeBySprings, type Spring } from './placing.ts';

/** The colours in the style sheet. Later groups are grey. */
const COLOURS = 10;
const MOST_NAMED = 80;
const ARROW = 6;

interface Disc {
  readonly name: string;
  readonly tip: string;
  /** Its area is in proportion. */
  readonly size: number;
  readonly group?: number;
}

interface Network {
  readonly title: string;
  readonly discs: readonly Disc[];
  readonly lines: readonly Spring[];
  /** The share of the frame that the discs may cover, the greatest radius, and the least room between two. */
  readonly cover: number;
  readonly radius: number;
  readonly gap: number;
  /** The markup of the lines, once the discs are placed. */
  drawLines(places: Places, radii: readonly number[]): Html;
}

const colourOf = (group: number | undefined): string =>
  group === undefined ? 'c0' : group >= 0 && group < COLOURS ? `c${group}` : 'rest';

const segment = ({ xs, ys }: Places, { a, b }: Spring): string => `M${xs[a]} ${ys[a]}L${xs[b]} ${ys[b]}`;

function drawIn(frame: Frame, network: Network, laid: Places): Html {
  const { discs, lines, title } = network;
  const isWide = frame.width > frame.height;
  const sizes = discs.map(({ size }) => size);
  const widest = (isWide ? 1 : 0.7) * network.radius;
  const area = (network.cover * frame.width * frame.height) / Math.PI;
  const unit = Math.min(area / sum(sizes), widest ** 2 / largest(sizes));
  const radii = sizes.map((size) => Math.round(10 * Math.max(isWide ? 3 : 2.2, Math.sqrt(unit * size))) / 10);
  const places = fitDiscs(laid, radii, frame, (isWide ? 1 : 0.5) * network.gap);
  const order = [...discs.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, MOST_NAMED);
  const names = order.map((v) => [v, discs[v].name] as const);
  // Each disc has its own copy of its lines, so that CSS alone can light them up. A phone has no pointer.
  const own = discs.map(() => '');
  if (isWide) for (const line of lines) for (const end of [line.a, line.b]) own[end] += segment(places, line);
  const marks = discs.map(({ tip, group }, v) => {
    const lit = own[v] !== '' && html`<path d="${own[v]}"/>`;
    return html`<g class="${colourOf(group)}"><title>${tip}</title>${lit}<circle cx="${places.xs[v]}" cy="${places.ys[v]}" r="${radii[v]}"/></g>`;
  });
  const labels = [...placeLabels(names, places, radii, frame).values()].map(
    ({ text, x, y, isInside }) => html`<text${isInside && html` class="inside"`} x="${x}" y="${y + 4}">${text}</text>`,
  );
  return html`<svg class="network ${isWide ? 'across' : 'upright'}" viewBox="0 0 ${frame.width} ${frame.height}" role="img" aria-label="${title}">${network.drawLines(places, radii)}${marks}${labels}</svg>`;
}

/** Text would be too small in a drawing that was shrunk, so there is one for a screen and one for a phone. */
function drawNetwork(network: Network): Html {
  const count = network.discs.length;
  const laid = placeBySprings(count, network.lines);
  const height = Math.round(Math.min(620, 200 + 45 * Math.sqrt(count)));
  const frames = [
    { width: 960, height },
    { width: 340, height: Math.max(341, Math.min(520, height)) },
  ];
  return html`${frames.map((frame) => drawIn(frame, network, laid))}`;
}

function arrowhead({ xs, ys }: Places, { a, b }: Spring, radius: number): string {
  const length = Math.hypot(xs[b] - xs[a], ys[b] - ys[a]) || 1;
  const [x, y] = [(xs[b] - xs[a]) / length, (ys[b] - ys[a]) / length];
  const at = (back: number, aside: number): string =>
    `${(xs[b] - x * back - y * aside).toFixed(1)} ${(ys[b] - y * back + x * aside).toFixed(1)}`;
  return `M${at(radius + 1, 0)}L${at(radius + 1 + ARROW, 0.4 * ARROW)} ${at(radius + 1 + ARROW, -0.4 * ARROW)}z`;
}

const swatch = (group: number): Html => html`<i class="swatch ${colourOf(group)}"></i>`;

/** With `map`, vertices have the colours of their communities. */
export function sketchCard({ vertices, neighbours, directed }: Sketch, map?: GroupMap): Html {
  const arcs = neighbours.flatMap((list, a) => (list.match(/\d+/g) ?? []).map((b) => ({ a, b: +b, weight: 1 })));
  const pairs = new Map(arcs.map((arc) => [Math.min(arc.a, arc.b) * vertices.length + Math.max(arc.a, arc.b), arc]));
  const lines = [...pairs.values()];
  const degrees = vertices.map(() => 0);
  for (const { a, b } of lines) for (const end of [a, b]) degrees[end]++;
  const ink = Math.min(0.55, 7 / Math.sqrt(lines.length)).toFixed(2);
  const drawing = drawNetwork({
    title: `${countOfVertices(vertices.length)} and the edges among them`,
    discs: vertices.map((name, v) => ({
      name,
      tip: `${name}: ${countOf(degrees[v], 'neighbour')}`,
      size: Math.max(1, degrees[v]),
      group: map?.groupOf?.[v],
    })),
    lines,
    cover: 0.035,
    radius: Math.min(16, 5 + 2 * Math.sqrt(largest(degrees))),
    gap: 6,
    drawLines(places, radii): Html {
      const heads =
        directed && html`<path class="heads" d="${arcs.map((arc) => arrowhead(places, arc, radii[arc.b]))}"/>`;
      return html`<path class="lines" stroke-opacity="${ink}" d="${lines.map((line) => segment(places, line))}"/>${heads}`;
    },
  });
  const keys = (map?.groups ?? [])
    .slice(0, COLOURS)
    .map(({ leaders }, i) => html`<li>${swatch(i)}${vertexId(leaders[0])}</li>`);
  const caption = `A larger dot has more neighbours.${map ? ' Colours are communities, each named by its member of highest degree.' : ''}`;
  return card('The whole graph', [drawing, map && html`<ul class="legend">${keys}</ul>`], caption, 'wide');
}

export function mapDrawing(groups: readonly Group[]): Html {
  const lines = groups.flatMap(({ edges }, b) => edges.flatMap((weight, a) => (weight > 0 ? [{ a, b, weight }] : [])));
  // A few edges must not look like many.
  const most = Math.max(50, largest(lines.map(({ weight }) => weight)));
  const drawLine = (places: Places, line: Spring): Html => {
    const share = Math.sqrt(line.weight / most);
    const tip = `${groups[line.a].leaders[0]} and ${groups[line.b].leaders[0]}: ${countOf(line.weight, 'edge')}`;
    return html`<path class="lines" stroke-width="${(0.6 + 10 * share).toFixed(1)}" stroke-opacity="${(0.15 + 0.35 * share).toFixed(2)}" d="${segment(places, line)}"><title>${tip}</title></path>`;
  };
  return drawNetwork({
    title: `${countOf(groups.length, 'community', 'communities')} and the edges between them`,
    discs: groups.map(({ leaders, size }, group) => {
      const tip = `${countOfVertices(size)}, led by ${leaders.slice(0, 3).join(', ')}`;
      return { name: leaders[0], tip, size, group };
    }),
    lines,
    cover: 0.12,
    radius: 52,
    gap: 36,
    drawLines: (places) => html`${lines.map((line) => drawLine(places, line))}`,
  });
}

export function memberList(groups: readonly Group[]): Html {
  const items = groups.map(({ size, leaders }, i) => {
    const more = size > leaders.length && `and ${spell(size - leaders.length)} more`;
    return html`<li class="${colourOf(i)}"><div><h4>${swatch(i)}${vertexId(leaders[0])}</h4><small>${countOfVertices(size)}</small>${meter(size / groups[0].size)}</div>${idList(leaders, more)}</li>`;
  });
  return html`<ol class="groups">${items}</ol>`;
}
