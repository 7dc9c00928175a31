/**
 * Charts as SVG. Labels are placed by percentages, and marks drawn in a square that is stretched to fit, so a chart
 * takes any size with no script, and its text and lines stay the same size on a phone.
 */

import type { Amount } from '../program/numbers.ts';
import { type Content, type Html, html } from './html.ts';
import { type Scale, type ScaleOptions, scaleFor } from './scales.ts';

export interface Axis extends ScaleOptions {
  readonly title: string;
}

export interface Bar {
  readonly from: number;
  readonly to: number;
  readonly value: Amount;
  /** Shown under the pointer. */
  readonly tip: string;
  readonly isMarked?: boolean;
}

export type Point = readonly [x: number, y: number];

const SIDE = 1000;
const LABEL_PIXELS = { margin: 10, character: 7 } as const;
/** The most of a chart that a bar for one value takes. A bar for a range covers its range. */
const WIDEST_SINGLE = 0.16;
const MOST_DOTTED = 40;

const across = (share: number): number => Math.round(share * SIDE * 10) / 10;
const down = (share: number): number => Math.round((1 - share) * SIDE);
const percent = (share: number): string => `${Math.round(share * 1000) / 10}%`;
const titleOf = ({ title, isLog }: Axis): string => (isLog ? `${title} (log scale)` : title);

export const stretched = (marks: Content): Html =>
  html`<svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none" aria-hidden="true">${marks}</svg>`;

/** A line of no length with round ends stays a circle when it is stretched. Shares are from the bottom left. */
export const dotPath = (shares: readonly Point[]): string =>
  shares.map(([x, y]) => `M${across(x)} ${down(y)}h0`).join('');

function frame(x: Axis, y: Axis, xScale: Scale, yScale: Scale, marks: Content): Html {
  const left = LABEL_PIXELS.margin + LABEL_PIXELS.character * Math.max(...yScale.ticks.map(([, text]) => text.length));
  const grid = yScale.ticks.map(([at]) => `M0 ${down(at)}H${SIDE}`).join('');
  const base = `M0 ${SIDE}H${SIDE}${xScale.ticks.map(([at]) => `M${across(at)} ${SIDE}v16`).join('')}`;
  return html`<div class="chart"><span class="axis">${titleOf(y)}</span><div class="area" style="margin-left:${left}px">
<svg role="img" aria-label="${y.title} by ${x.title}">${[
    stretched([html`<path class="grid" d="${grid}"/>`, marks, html`<path class="base" d="${base}"/>`]),
    yScale.ticks.map(([at, text]) => html`<text class="y" x="-7" y="${percent(1 - at)}" dy="4">${text}</text>`),
    xScale.ticks.map(([at, text]) => html`<text x="${percent(at)}" y="100%" dy="20">${text}</text>`),
  ]}</svg></div><span class="axis x">${titleOf(x)}</span></div>`;
}

export function barChart(bars: readonly Bar[], x: Axis, y: Axis): Html {
  const xScale = scaleFor(
    bars.flatMap(({ from, to }) => [from, to]),
    { ...x, tight: true },
  );
  const shown = bars.filter(({ value }) => Number(value) > 0);
  const yScale = scaleFor(shown.length > 0 ? shown.map(({ value }) => value) : [1], { ...y, fromZero: true });
  const marks = shown.map(({ from, to, value, tip, isMarked }) => {
    const [start, top] = [xScale.at(from), Math.min(SIDE - 4, down(yScale.at(value)))];
    const span = xScale.at(to) - start;
    const isSingle = x.whole && !x.isLog && to - from === 1;
    const gap = isSingle ? Math.max(span * 0.07, (span - WIDEST_SINGLE) / 2) : Math.min(span * 0.07, 0.003);
    const outline = `M${across(start + gap)} ${SIDE}V${top}h${across(span - 2 * gap)}V${SIDE}`;
    return html`<path${isMarked && html` class="marked"`} d="${outline}"><title>${tip}</title></path>`;
  });
  return frame(x, y, xScale, yScale, html`<g class="bars">${marks}</g>`);
}

/** `steps` holds each value until the next, as a cumulative distribution does. */
export function pointChart(points: readonly Point[], x: Axis, y: Axis, style: 'dots' | 'line' | 'steps'): Html {
  const xScale = scaleFor(
    points.map((point) => point[0]),
    x,
  );
  const yScale = scaleFor(
    points.map((point) => point[1]),
    y,
  );
  const shares = points.map((point): Point => [xScale.at(point[0]), yScale.at(point[1])]);
  const dots = html`<path class="dots${points.length > 200 && ' many'}" d="${dotPath(shares)}"/>`;
  if (style === 'dots') return frame(x, y, xScale, yScale, dots);
  const path = shares.map(([a, b]) => (style === 'line' ? `L${across(a)} ${down(b)}` : `H${across(a)}V${down(b)}`));
  const start = across(shares[0][0]);
  const line = style === 'line' ? `M${path.join('').slice(1)}` : `M${start} ${SIDE}${path.join('')}H${SIDE}`;
  return frame(x, y, xScale, yScale, [
    html`<path class="under" d="${line}V${SIDE}H${start}z"/><path class="line" d="${line}"/>`,
    points.length <= MOST_DOTTED && dots,
  ]);
}
