/** How the steps of a workflow that are not analyses are drawn. */
import { view as partitionView } from '../algorithms/communities/findings.ts';
import type { Histogram } from '../engine/fold.ts';
import { countOf, spell } from '../program/numbers.ts';
import type { Heading, View } from '../program/view.ts';
import { type Bar, barChart, type Point, pointChart } from './charts.ts';
import { cumulativeChart } from './distributions.ts';
import { type Html, html } from './html.ts';
import { card, type Section, table } from './layout.ts';
import type { Plot } from './plots.ts';

const MOST_ROWS = 20;

function histogramChart({ x, xs, ys, whole, logX, logY }: Plot): Html {
  const shift = whole && !logX ? 0.5 : 0;
  const bars = ys.map((value, i): Bar => {
    const [first, last] = [xs[i], whole ? xs[i + 1] - 1 : xs[i + 1]];
    const tip = `${spell(first)}${last > first ? ` to ${spell(last)}` : ''}: ${countOf(value, 'row')}`;
    // A column with one value has one bin, of no width.
    const margin = xs[i] === xs[i + 1] ? Math.abs(first) / 10 || 1 : 0;
    return { from: first - shift - margin, to: xs[i + 1] - shift + margin, value, tip };
  });
  return barChart(bars, { title: x, whole, isLog: logX }, { title: 'rows in each bin', whole: true, isLog: logY });
}

function chartOf(plot: Plot): Html {
  const { kind, x, y = '', xs, ys, logX, logY } = plot;
  if (kind === 'histogram') return histogramChart(plot);
  const points = xs.map((value, i): Point => [value, ys[i]]);
  if (kind === 'cdf') return cumulativeChart(points, x, 'rows', logX, logY);
  const across = { title: x, isLog: logX, whole: xs.every(Number.isInteger) };
  return pointChart(points, across, { title: y, isLog: logY, whole: ys.every(Number.isInteger) }, 'dots');
}

function plotSection({ plot }: { plot: Plot }): Partial<Section> {
  const { kind, x, y, rows, skipped, sampled, xs } = plot;
  const names = {
    histogram: `Histogram of ${x}`,
    cdf: `Cumulative distribution of ${x}`,
    scatter: `${y} against ${x}`,
  };
  const caption = [
    sampled
      ? `A sample of ${countOf(xs.length, 'distinct point')} from ${countOf(rows, 'row')}.`
      : `${countOf(rows, 'row')}.`,
    skipped > 0 && ` Left out: ${countOf(skipped, 'row')} with no value that the axes can show.`,
  ];
  return { cards: [card(plot.title ?? names[kind], xs.length > 0 && chartOf(plot), caption)] };
}

/** The first rows of a step's table. */
interface Preview {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
}

function previewSection({ preview, rows: count = 0 }: { preview: Preview; rows?: number }): Partial<Section> {
  const rows = preview.rows.slice(0, MOST_ROWS);
  const headings = preview.columns.map(
    (title, i): Heading => ({ title, holds: rows.some((row) => typeof row[i] === 'string') ? 'text' : undefined }),
  );
  const cells = rows.map((row) =>
    row.map((cell) =>
      typeof cell === 'number' && !Number.isInteger(cell) ? spell(cell, 6) : html`<bdi>${`${cell ?? ''}`}</bdi>`,
    ),
  );
  const title = count > rows.length ? `The first ${rows.length} of ${spell(count)} rows` : countOf(rows.length, 'row');
  return { cards: [card(title, table(headings, cells))] };
}

export interface StepView extends View<never> {
  /** In place of `draw`, for what no analysis shows. */
  section?(figures: never): Partial<Section> | undefined;
}

/** By type of step. */
export const stepViews: ReadonlyMap<string, StepView> = new Map<string, StepView>([
  ['plot', { section: plotSection }],
  ['query', { shows: ['rows'], section: previewSection }],
  [
    'info',
    {
      shows: ['density', 'rows'],
      section: (found: { preview?: Preview }) => found.preview && previewSection({ ...found, preview: found.preview }),
      draw: ({ degrees }: { degrees: Histogram }) => ({ cards: [{ degrees }] }),
    },
  ],
  ['evaluate', partitionView],
  ['cdf', { title: 'Cumulative distribution' }],
]);
