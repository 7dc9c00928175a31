/**
 * Places a small graph on a page: springs along the edges and repulsion between all pairs (Fruchterman and Reingold,
 * 1991), from a start that follows distances in the graph. It is quadratic in the vertices, and uses no chance.
 */
import { sum } from '../engine/fold.ts';

export interface Spring {
  readonly a: number;
  readonly b: number;
  readonly weight: number;
}

export interface Places {
  readonly xs: Float64Array;
  readonly ys: Float64Array;
}

const ROUNDS = 80;
const SPRING = 6;
/** Draws everything to the centre, or parts that no edge joins would fly apart. */
const GRAVITY = 0.12;
const GOLDEN_ANGLE = 2.39996;

function hopsFrom(lists: readonly number[][], start: number): number[] {
  const hops = lists.map(() => -1);
  hops[start] = 0;
  const queue = [start];
  for (const u of queue) {
    for (const v of lists[u]) {
      if (hops[v] >= 0) continue;
      hops[v] = hops[u] + 1;
      queue.push(v);
    }
  }
  return hops;
}

/** Each axis runs between two vertices that are far apart, so that a chain or a grid starts unfolded. */
function startOf(count: number, springs: readonly Spring[]): Places & { readonly main: number[] } {
  const lists = Array.from({ length: count }, (): number[] => []);
  for (const { a, b } of springs) {
    lists[a].push(b);
    lists[b].push(a);
  }
  let nearest = hopsFrom(lists, springs.at(-1)?.a ?? 0);
  const [west, east, south, north] = [0, 1, 2, 3].map((pivot) => {
    const hops = hopsFrom(lists, nearest.indexOf(Math.max(...nearest)));
    nearest = pivot === 0 ? hops : nearest.map((other, v) => Math.min(other, hops[v]));
    return hops;
  });
  const stray = (v: number): number => (west[v] < 0 ? Math.sqrt(count) : 0.5) * (0.5 + v / count);
  return {
    main: [...west.keys()].filter((v) => west[v] >= 0),
    xs: Float64Array.from(lists, (_, v) => west[v] - east[v] + stray(v) * Math.cos(GOLDEN_ANGLE * v)),
    ys: Float64Array.from(lists, (_, v) => south[v] - north[v] + stray(v) * Math.sin(GOLDEN_ANGLE * v)),
  };
}

function repel({ xs, ys }: Places, { xs: pushX, ys: pushY }: Places): void {
  for (let u = 0; u < xs.length; u++) {
    let x = -GRAVITY * xs[u];
    let y = -GRAVITY * ys[u];
    for (let v = 0; v < u; v++) {
      const dx = xs[u] - xs[v];
      const dy = ys[u] - ys[v];
      const force = 1 / (dx * dx + dy * dy + 1e-6);
      x += dx * force;
      y += dy * force;
      pushX[v] -= dx * force;
      pushY[v] -= dy * force;
    }
    pushX[u] = x;
    pushY[u] = y;
  }
}

/** Turns the picture so that its main component is longest from left to right. */
function laidFlat({ xs, ys }: Places, main: readonly number[]): Places {
  const [x0, y0] = [xs, ys].map((values) => sum(main.map((v) => values[v])) / main.length);
  const mixed = sum(main.map((v) => (xs[v] - x0) * (ys[v] - y0)));
  const angle = Math.atan2(2 * mixed, sum(main.map((v) => (xs[v] - x0) ** 2 - (ys[v] - y0) ** 2))) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return { xs: xs.map((x, v) => x * cos + ys[v] * sin), ys: xs.map((x, v) => ys[v] * cos - x * sin) };
}

export function placeBySprings(count: number, springs: readonly Spring[]): Places {
  const places = startOf(count, springs);
  const { xs, ys } = places;
  const push = { xs: new Float64Array(count), ys: new Float64Array(count) };
  const held = new Float64Array(count);
  for (const { a, b, weight } of springs) for (const end of [a, b]) held[end] += weight;
  // An edge between two hubs pulls little, or the hubs would end in one knot.
  const pulls = springs.map(({ a, b, weight }) => (SPRING * weight) / Math.min(held[a], held[b]));
  for (let round = 0; round < ROUNDS; round++) {
    repel(places, push);
    for (let i = 0; i < springs.length; i++) {
      const { a, b } = springs[i];
      const dx = (xs[b] - xs[a]) * pulls[i];
      const dy = (ys[b] - ys[a]) * pulls[i];
      push.xs[a] += dx;
      push.ys[a] += dy;
      push.xs[b] -= dx;
      push.ys[b] -= dy;
    }
    const stride = 0.3 * Math.sqrt(count) * (1.02 - round / ROUNDS) ** 2;
    for (let v = 0; v < count; v++) {
      const share = Math.min(0.5, stride / Math.sqrt(push.xs[v] ** 2 + push.ys[v] ** 2));
      xs[v] += share * push.xs[v];
      ys[v] += share * push.ys[v];
    }
  }
  return laidFlat(places, places.main);
}

export interface Frame {
  readonly width: number;
  readonly height: number;
}

const PARTING_ROUNDS = 24;
const MARGIN = 0.07;
/** Of the whole span, the most that one gap counts for. */
const WIDEST_GAP = 0.1;

/** Keeps the values' order, but narrows wide gaps and opens crowds, so that a few strays do not take all the room. */
function spread(values: Float64Array, length: number): Float64Array {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const span = values[order[order.length - 1]] - values[order[0]];
  const evened = new Float64Array(values.length);
  let total = 0;
  for (let i = 1; i < order.length; i++) {
    total += Math.sqrt(Math.min(WIDEST_GAP * span, values[order[i]] - values[order[i - 1]]));
    evened[order[i]] = total;
  }
  return evened.map((value) => length * (span < 1e-3 ? 0.5 : MARGIN + ((1 - 2 * MARGIN) * value) / total));
}

/** Stretches the places over a frame, upright if that is, and moves discs that are nearer than `gap` apart. */
export function fitDiscs(places: Places, radii: readonly number[], { width, height }: Frame, gap: number): Places {
  const xs = spread(width < height ? places.ys : places.xs, width);
  const ys = spread(width < height ? places.xs : places.ys, height);
  for (let round = 0, hasMoved = true; hasMoved && round < PARTING_ROUNDS; round++) {
    hasMoved = false;
    for (let u = 0; u < xs.length; u++) {
      for (let v = 0; v < u; v++) {
        const dx = xs[u] - xs[v] || 0.01;
        const dy = ys[u] - ys[v];
        const room = radii[u] + radii[v] + gap;
        if (dx * dx + dy * dy >= (room - 0.5) ** 2) continue;
        const share = (room / Math.sqrt(dx * dx + dy * dy) - 1) / 2;
        xs[u] += dx * share;
        ys[u] += dy * share;
        xs[v] -= dx * share;
        ys[v] -= dy * share;
        hasMoved = true;
      }
    }
    for (const [v, radius] of radii.entries()) {
      xs[v] = Math.min(width - radius - 2, Math.max(radius + 2, xs[v]));
      ys[v] = Math.min(height - radius - 2, Math.max(radius + 2, ys[v]));
    }
  }
  return { xs: xs.map(Math.round), ys: ys.map(Math.round) };
}
