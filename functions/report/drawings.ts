/** Pictures of vertices. */

import { largest } from '../engine/fold.ts';
import { countOf, countOfVertices, spell } from '../program/numbers.ts';
import type { Innermost, PlacedVertex } from '../program/view.ts';
import { dotPath, type Point, stretched } from './charts.ts';
import { type Html, html } from './html.ts';
import { shorten, textWidth } from './labels.ts';

/** Long labels take room from the circle, so that they stay legible on a phone. */
const RING = { radius: 190, leastRadius: 104, longestLabel: 24, gap: 11 } as const;
/** How far chords bend towards the centre. */
const BEND = 0.3;

function bitCount(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Each vertex follows the one whose neighbours are most like its own, so that dense groups sit together. */
function ringOrder(lists: readonly (readonly number[])[]): number[] {
  const masks = lists.map((list, v) => list.reduce((mask, u) => mask | (1 << u), 1 << v));
  const order = [0];
  const left = new Set([...lists.keys()].slice(1));
  while (left.size > 0) {
    const last = masks[order[order.length - 1]];
    let [next, best] = [0, -1];
    for (const v of left) {
      const likeness = 1 - bitCount(last ^ masks[v]) / (lists[v].length + 33) + ((last >>> v) & 1);
      if (likeness > best) [next, best] = [v, likeness];
    }
    order.push(next);
    left.delete(next);
  }
  return order;
}

/**
 * Vertices on a circle, with edges as chords. A force layout would pull a dense core into one knot, where no label
 * could be read. Each vertex draws all its own edges, so that CSS alone can light them up.
 */
export function ringDrawing({ vertices, adjacency }: Innermost): Html {
  const lists = adjacency.map((row) => [...vertices.keys()].filter((v) => row[v] === '1'));
  const order = ringOrder(lists);
  const turns = vertices.map((_, v) => order.indexOf(v) / vertices.length);
  const labels = vertices.map((id) => shorten(id, RING.longestLabel));
  const margins = labels.map((label) => RING.gap + 1.05 * textWidth(label));
  const reach = Math.round(Math.max(RING.leastRadius, RING.radius - largest(margins)));
  // A label takes width only as far as it leans sideways.
  const [wide, high] = [Math.sin, Math.cos].map((along) =>
    Math.ceil(
      8 + Math.max(reach, ...turns.map((turn, v) => (reach + margins[v]) * Math.abs(along(2 * Math.PI * turn)))),
    ),
  );
  const xs = turns.map((turn) => Math.round(reach * Math.sin(2 * Math.PI * turn)));
  const ys = turns.map((turn) => Math.round(-reach * Math.cos(2 * Math.PI * turn)));
  const most = largest(lists.map((list) => list.length));
  const arcs = lists.reduce((total, list) => total + list.length, 0);
  const places = xs.map((x, v) => `${x} ${ys[v]}`);
  const bent = xs.map((x, v) => [(x * (1 - BEND)) / 2, (ys[v] * (1 - BEND)) / 2]);
  const marks = lists.map((list, v) => {
    const chords = list.map(
      (u) => `M${places[v]}Q${(bent[v][0] + bent[u][0]) | 0} ${(bent[v][1] + bent[u][1]) | 0} ${places[u]}`,
    );
    const isLeft = turns[v] > 0.5;
    const angle = Math.round(3600 * turns[v] + (isLeft ? 900 : -900)) / 10;
    const radius = Math.round(25 + 30 * (list.length / most) ** 2) / 10;
    const label = html`<text transform="rotate(${angle})" x="${(isLeft ? -1 : 1) * (reach + RING.gap)}" dy="4"${isLeft && html` text-anchor="end"`}>${labels[v]}</text>`;
    return html`<g><title>${vertices[v]}: ${countOf(list.length, 'neighbour')} here</title><path d="${chords.join('')}"/><circle cx="${xs[v]}" cy="${ys[v]}" r="${radius}"/>${label}</g>`;
  });
  const ink = Math.min(0.6, 4.5 / Math.sqrt(arcs)).toFixed(2);
  return html`<svg class="ring" style="--chord:${ink};max-width:${Math.round(2.2 * wide)}px" viewBox="${-wide} ${-high} ${2 * wide} ${2 * high}" role="img" aria-label="${vertices.length} vertices and the edges among them">${marks}</svg>`;
}

const MOST_NAMED = 8;
/** Half the width of a phone. */
const LONGEST_NAME = 22;
/** Labels nearer than these shares of the picture would overlap on a phone. */
const LABEL_ROOM = { x: 0.5, y: 0.06 } as const;

/** Both axes have one scale, since distances are what an embedding means. */
export function embeddingDrawing(points: readonly PlacedVertex[]): Html {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const side = 1.06 * Math.max(right - left, top - bottom) || 1;
  const most = Math.max(1, largest(points.map(({ degree }) => degree)));
  const placed = points
    .toSorted((a, b) => b.degree - a.degree)
    .map(({ vertex, x, y, degree }) => {
      const at: Point = [0.5 + (x - (left + right) / 2) / side, 0.5 + (y - (bottom + top) / 2) / side];
      return { vertex, degree, at };
    });
  const dots = placed.map(({ vertex, degree, at }) => {
    const width = Math.round(45 + 115 * Math.sqrt(degree / most)) / 10;
    return html`<path stroke-width="${width}" d="${dotPath([at])}"><title>${vertex}: degree ${spell(degree)}</title></path>`;
  });
  const named: typeof placed = [];
  for (const point of placed.slice(0, 5 * MOST_NAMED)) {
    const isNear = ({ at }: typeof point): boolean =>
      Math.abs(at[0] - point.at[0]) < LABEL_ROOM.x && Math.abs(at[1] - point.at[1]) < LABEL_ROOM.y;
    if (named.length < MOST_NAMED && !named.some(isNear)) named.push(point);
  }
  const labels = named.map(({ vertex, at: [x, y] }) => {
    const side = x > 0.5 ? html`dx="-10" text-anchor="end"` : html`dx="10"`;
    return html`<text x="${(100 * x).toFixed(1)}%" y="${(100 - 100 * y).toFixed(1)}%" dy="4" ${side}>${shorten(vertex, LONGEST_NAME)}</text>`;
  });
  const rings = html`<path class="named" d="${dotPath(named.map(({ at }) => at))}"/>`;
  return html`<svg class="cloud" role="img" aria-label="${countOfVertices(points.length)} of the embedding">${stretched([dots, rings])}${labels}</svg>`;
}
