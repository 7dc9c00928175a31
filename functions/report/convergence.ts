/** Each step's progress, superstep by superstep. */
import type { TraceEntry } from '../engine/ledger.ts';
import type { StageSummary } from '../results/summary.ts';
import { type Point, pointChart } from './charts.ts';
import { labelOf } from './findings.ts';
import type { Html } from './html.ts';
import { card, type Section } from './layout.ts';
import { isSkewed } from './scales.ts';

const LEAST_POINTS = 3;
const MOST_POINTS = 240;
const CHARTS_A_STEP = 2;
const COMMON = ['tasks', 'seconds', 'messageBytes'];

/** Figures whose meaning is known, the most telling first. Any other is charted under its own name. */
const MEANINGS = new Map([
  ['changed', ['values changed', 'Estimates or labels that each superstep changed.']],
  ['change', ['relative change', 'The step is done when this is below its tolerance.']],
  ['removed', ['edges removed', 'Edges peeled away in each superstep.']],
  ['settled', ['vertices settled', 'Vertices given a distance in each superstep.']],
  ['marked', ['vertices marked', 'Vertices whose paths the batch put in doubt.']],
  ['maxEstimate', ['largest estimate', 'An upper bound, which falls to the exact figure.']],
  ['residual', ['residual', 'How far the vectors are from settling.']],
  ['shift', ['shift', 'How far the centres of the clusters moved.']],
  ['unfinished', ['shards', 'Shards that still have work to do.']],
]);

function seriesOf(trace: readonly TraceEntry[], figure: string): Point[] {
  const points = trace.flatMap((entry, i): Point[] =>
    typeof entry[figure] === 'number' ? [[i + 1, entry[figure]]] : [],
  );
  const stride = Math.ceil(points.length / MOST_POINTS);
  return points.filter((_, i) => i % stride === 0 || i === points.length - 1);
}

function cardOf(name: string, points: readonly Point[], [title, caption]: readonly string[]): Html {
  const values = points.map(([, value]) => value);
  const isSigned = values.some((value) => value < 0);
  const isLog = !isSigned && isSkewed(values);
  const y = { title, isLog, fromZero: !isLog && !isSigned, whole: values.every(Number.isInteger) };
  return card(name, pointChart(points, { title: 'superstep', whole: true, tight: true }, y, 'line'), caption);
}

function cardsOf(name: string, { trace = [] }: StageSummary): Html[] {
  const figures = new Set(MEANINGS.keys());
  for (const entry of trace) for (const figure in entry) if (!COMMON.includes(figure)) figures.add(figure);
  return [...figures]
    .map((figure) => ({ figure, points: seriesOf(trace, figure) }))
    .filter(({ points }) => points.length >= LEAST_POINTS && points.some(([, value]) => value !== points[0][1]))
    .slice(0, CHARTS_A_STEP)
    .map(({ figure, points }) => cardOf(name, points, MEANINGS.get(figure) ?? [labelOf(figure).toLowerCase()]));
}

export function convergenceSection(stages: readonly (readonly [name: string, stage: StageSummary])[]): Section {
  const cards = stages.flatMap(([name, stage]) => cardsOf(name, stage));
  const lead = cards.length > 0 && 'In a superstep every shard works alone, and then tells the others what changed.';
  return { title: 'Convergence', lead, cards };
}
