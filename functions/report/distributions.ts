/** Charts of histograms. */
import type { Histogram } from '../engine/fold.ts';
import { countOfVertices, percent, spell } from '../program/numbers.ts';
import { type Bar, barChart, type Point, pointChart } from './charts.ts';
import { type Html, html } from './html.ts';
import { card, table } from './layout.ts';
import { isSkewed } from './scales.ts';

const MOST_BARS = 120;
const MOST_DOTS = 500;
const MOST_LISTED = 10;
/** `Graph.degrees` is exact below this, and so is a chart with a bar for each value. */
const EXACT_BELOW = 16;

const pointsOf = (histogram: Histogram): Point[] => Object.entries(histogram).map(([value, count]) => [+value, count]);

/** Counts of small whole numbers, with the greatest marked if asked. Many values share a bar. */
export function levelChart(
  histogram: Histogram,
  level: string,
  unit: string,
  { marksLast = false, isLinear = false } = {},
): Html {
  const points = pointsOf(histogram);
  const [least, most] = [points[0][0], points[points.length - 1][0]];
  const width = Math.ceil((most - least + 1) / MOST_BARS);
  const counts = new Map<number, number>();
  for (const [value, count] of points) {
    const first = value - ((value - least) % width);
    counts.set(first, (counts.get(first) ?? 0) + count);
  }
  const bars = [...counts].map(([first, value]): Bar => {
    const last = Math.min(most, first + width - 1);
    const tip = `${level} ${first}${last > first ? ` to ${last}` : ''}: ${spell(value)}`;
    return { from: first - 0.5, to: first + width - 0.5, value, tip, isMarked: marksLast && last === most };
  });
  const title = width > 1 ? `${unit}, in bins of ${width}` : unit;
  return barChart(
    bars,
    { title: level, whole: true },
    { title, whole: true, isLog: !isLinear && isSkewed([...counts.values()]) },
  );
}

/**
 * Degrees with a long tail go on logarithmic axes, in the bins of `Graph.degrees`. Each point is the mean count of its
 * bin, so that wider bins do not look fuller.
 */
export function degreeChart(histogram: Histogram, title = 'degree'): Html {
  const points = pointsOf(histogram);
  const most = points[points.length - 1][0];
  if (most < EXACT_BELOW) return levelChart(histogram, title, 'vertices');
  const widthAt = (value: number): number => 2 ** Math.max(0, 28 - Math.clz32(value));
  const bins = new Map<number, number>();
  for (const [value, count] of points) {
    const first = value - (value % widthAt(value));
    if (value > 0) bins.set(first, (bins.get(first) ?? 0) + count);
  }
  const means = [...bins].map(([first, count]): Point => [first + (widthAt(first) - 1) / 2, count / widthAt(first)]);
  return pointChart(means, { title, isLog: true, tight: true }, { title: 'vertices per degree', isLog: true }, 'dots');
}

export function degreeCard(histogram: Histogram): Html | undefined {
  const points = pointsOf(histogram);
  if (points.length === 0) return undefined;
  const isBinned = points[points.length - 1][0] >= EXACT_BELOW;
  const lonely = isBinned && histogram[0] > 0 && ` Not shown: ${countOfVertices(histogram[0])} with none.`;
  const caption = html`Vertices by their number of neighbours${isBinned && `, binned from ${EXACT_BELOW} up`}.${lonely}`;
  return card('Degree distribution', degreeChart(histogram), caption);
}

/** How many groups have each size: a table if the sizes are few. */
export function sizesOf(histogram: Histogram, unit: string): Html {
  const points = pointsOf(histogram).reverse();
  if (points.length <= MOST_LISTED) {
    return table(
      [{ title: 'vertices' }, { title: unit }],
      points.map((point) => point.map((value) => spell(value))),
    );
  }
  const stride = Math.ceil(points.length / MOST_DOTS);
  const shown = points.filter((_, i) => i % stride === 0 || i < MOST_LISTED || i >= points.length - MOST_LISTED);
  return pointChart(shown, { title: 'vertices', isLog: true, tight: true }, { title: unit, isLog: true }, 'dots');
}

/** `points` are counts of the values up to each one. */
export function cumulativeChart(
  points: readonly Point[],
  title: string,
  unit: string,
  logX = false,
  logY = false,
): Html {
  const total = points[points.length - 1][1];
  const shares = points.map(([value, count]): Point => [value, count / total]);
  const x = { title, isLog: logX, whole: points.every(([value]) => Number.isInteger(value)) };
  return pointChart(shares, x, { title: `share of ${unit}`, isLog: logY, fromZero: !logY, format: percent }, 'steps');
}
