/**
 * Reduces a table to a plot of bounded size. A histogram or a cumulative distribution takes two supersteps, one for the
 * range and one to count, and a scatter plot takes one. None depends on the order of rows or the number of shards.
 */
import * as z from 'zod';
import { defineStep, type Run, type Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { MOST_TASKS, planShards } from '../engine/planner.ts';
import { type Option, option, toggle, wholeNumber } from '../program/options.ts';
import { partsFor, readRows } from '../tables/rows.ts';
import { columnOf, type Table } from '../tables/table.ts';
import { binEdges, binOf, type Extent } from './bins.ts';
import { PointSample } from './point-sample.ts';

const DEFAULT_BINS = { histogram: 40, cdf: 200 } as const;
const MOST_BINS = 500;
/** So that no task reads for long, however large the table. */
const MOST_PARTS_A_TASK = 16;
const ROWS_A_SECOND = 1e7;

const words = (description: string, value: string, expected: string): Option<string> =>
  option({ description, value }, expected, (given) => (typeof given === 'string' && given !== '' ? given : undefined));

export const plotOptions = z.object({
  x: words('the column to plot (default: the first that holds numbers)', 'COLUMN', 'the name of a column'),
  y: words('scatter: the column to plot against it (default: the next of numbers)', 'COLUMN', 'the name of a column'),
  title: words('the heading of the plot', 'TEXT', 'some text'),
  'log-x': toggle('make the horizontal axis logarithmic'),
  'log-y': toggle('make the vertical axis logarithmic'),
  bins: wholeNumber(
    `the most bins to count in (default: ${DEFAULT_BINS.histogram}, and ${DEFAULT_BINS.cdf} for a cdf)`,
    1,
    MOST_BINS,
  ),
  seed: wholeNumber('scatter: the seed of the sample (default: 1)', 0),
});

export type PlotOptions = z.infer<typeof plotOptions>;
export type PlotKind = 'histogram' | 'cdf' | 'scatter';

export interface Plot {
  readonly kind: PlotKind;
  readonly title?: string;
  /** The names of the columns. Only a scatter plot has two. */
  readonly x: string;
  readonly y?: string;
  readonly logX: boolean;
  readonly logY: boolean;
  /** Rows that the plot covers. */
  readonly rows: number;
  /** Rows with a cell that is empty, infinite or no number, or that a logarithmic axis has no place for. */
  readonly skipped: number;
  /**
   * - histogram: `ys[i]` rows are from `xs[i]` up to `xs[i + 1]`, which only the last bin includes.
   * - cdf: exactly `ys[i]` rows are at most `xs[i]`.
   * - scatter: distinct points.
   */
  readonly xs: readonly number[];
  readonly ys: readonly number[];
  /** histogram: every value is a whole number, and below the last of `xs`. */
  readonly whole?: boolean;
  /** scatter: the table has more distinct points than these. */
  readonly sampled?: boolean;
}

interface Axis {
  readonly column: number;
  readonly isLog: boolean;
}

interface Scan {
  readonly table: Table;
  readonly tasks: number;
  readonly x: Axis;
}

const fits = (value: number, { isLog }: Axis): boolean => Number.isFinite(value) && (!isLog || value > 0);

async function forEachValue(task: Task, { table, tasks, x }: Scan, visit: (value: number) => void): Promise<void> {
  for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
    while (rows.next()) visit(rows.number(x.column));
  }
}

interface Survey extends Extent {
  readonly rows: number;
  /** Finite values that are too low for a logarithmic axis. */
  readonly below: number;
}

const surveyColumn = defineStep({
  name: 'plot.survey',
  async map(task, scan: Scan): Promise<Survey> {
    const survey = { least: Number.MAX_VALUE, most: -Number.MAX_VALUE, whole: true, rows: 0, below: 0 };
    await forEachValue(task, scan, (value) => {
      if (fits(value, scan.x)) {
        survey.rows++;
        survey.least = Math.min(survey.least, value);
        survey.most = Math.max(survey.most, value);
        survey.whole &&= Number.isInteger(value) && Math.abs(value) < 2 ** 51;
      } else if (Number.isFinite(value)) survey.below++;
    });
    return survey;
  },
  reduce: (reports: Survey[]): Survey => ({
    least: Math.min(...reports.map(({ least }) => least)),
    most: Math.max(...reports.map(({ most }) => most)),
    whole: reports.every(({ whole }) => whole),
    rows: sum(reports.map(({ rows }) => rows)),
    below: sum(reports.map(({ below }) => below)),
  }),
});

interface Counted {
  readonly counts: number[];
  /** The greatest value in each bin, or where it begins. */
  readonly greatest: number[];
}

const countBins = defineStep({
  name: 'plot.count',
  async map(task, scan: Scan & { edges: readonly number[] }): Promise<Counted> {
    const edges = Float64Array.from(scan.edges);
    const [counts, greatest] = [new Float64Array(edges.length - 1), edges.slice(0, -1)];
    await forEachValue(task, scan, (value) => {
      if (!fits(value, scan.x)) return;
      const bin = binOf(edges, value);
      counts[bin]++;
      if (value > greatest[bin]) greatest[bin] = value;
    });
    return { counts: [...counts], greatest: [...greatest] };
  },
  reduce: (reports: Counted[]): Counted => ({
    counts: reports[0].counts.map((_, bin) => sum(reports.map(({ counts }) => counts[bin]))),
    greatest: reports[0].greatest.map((_, bin) => Math.max(...reports.map(({ greatest }) => greatest[bin]))),
  }),
});

type Series = Pick<Plot, 'rows' | 'xs' | 'ys' | 'whole' | 'sampled'>;
type ScatterScan = Scan & { readonly y: Axis; readonly seed: number };

const samplePoints = defineStep({
  name: 'plot.sample',
  async map(task, { table, tasks, x, y, seed }: ScatterScan): Promise<Series> {
    const sample = new PointSample(seed);
    let count = 0;
    for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
      while (rows.next()) {
        const across = rows.number(x.column);
        const up = rows.number(y.column);
        if (!fits(across, x) || !fits(up, y)) continue;
        sample.add(across, up);
        count++;
      }
    }
    return { rows: count, ...sample.points() };
  },
  reduce(reports: Series[], { seed }: ScatterScan): Series {
    const sample = new PointSample(seed);
    for (const { xs, ys } of reports) for (const [i, x] of xs.entries()) sample.add(x, ys[i]);
    const { xs, ys, sampled } = sample.points();
    const rows = sum(reports.map((report) => report.rows));
    return { rows, xs, ys, sampled: sampled || reports.some((report) => report.sampled) };
  },
});

async function distribute(run: Run, scan: Scan, kind: 'histogram' | 'cdf', bins?: number): Promise<Series> {
  const surveyed = await run.superstep(surveyColumn, scan.tasks, scan);
  const { rows, below, whole } = surveyed.result;
  if (rows === 0) return { rows, xs: [], ys: [] };
  const edges = binEdges(surveyed.result, bins ?? DEFAULT_BINS[kind], scan.x.isLog);
  const { counts, greatest } = (await run.superstep(countBins, scan.tasks, { ...scan, edges })).result;
  if (kind === 'histogram') return { rows, xs: edges, ys: counts, whole };
  let within = below;
  const ys = counts.filter((count) => count > 0).map((count) => (within += count));
  return { rows: rows + below, xs: greatest.filter((_, bin) => counts[bin] > 0), ys };
}

function chooseColumn(table: Table, name: string | undefined, axis: string, taken?: number): number {
  if (name !== undefined) return columnOf(table, name);
  const column = table.columns.findIndex(({ type }, at) => type !== 'text' && at !== taken);
  if (column >= 0) return column;
  const names = table.columns.map((each) => each.name).join(', ');
  throw new InputError(`${table.name} has no column of numbers to plot as ${axis}. Set "${axis}" to one of: ${names}.`);
}

export async function makePlot(run: Run, table: Table, kind: PlotKind, options: PlotOptions): Promise<{ plot: Plot }> {
  const { title, 'log-x': logX = false, 'log-y': logY = false, seed = 1 } = options;
  if (kind !== 'scatter' && options.y !== undefined) {
    throw new InputError(`A ${kind} counts the values of one column. Name it with "x", and leave out "y".`);
  }
  const named = options.y === undefined ? undefined : columnOf(table, options.y);
  const x = { column: chooseColumn(table, options.x, 'x', named), isLog: logX };
  const y = { column: kind === 'scatter' ? chooseColumn(table, options.y, 'y', x.column) : x.column, isLog: logY };
  const planned = planShards(run, { bytes: () => 0, seconds: table.rows / ROWS_A_SECOND });
  const needed = Math.max(planned, Math.ceil(table.parts.length / MOST_PARTS_A_TASK));
  const scan = { table, x, tasks: Math.max(1, Math.min(needed, table.parts.length, MOST_TASKS)) };

  const series =
    kind === 'scatter'
      ? (await run.superstep(samplePoints, scan.tasks, { ...scan, y, seed })).result
      : await distribute(run, scan, kind, options.bins);
  const [across, up] = [table.columns[x.column].name, table.columns[y.column].name];
  if (series.rows === 0 && table.rows > 0) {
    const cells = `"${[...new Set([across, up])].join('" and "')}"`;
    const wanted = logX || (logY && kind === 'scatter') ? 'numbers above 0' : 'finite numbers';
    run.warn(`The ${kind} of ${table.name} is empty: no row has ${wanted} in ${cells}.`);
  }
  const names = kind === 'scatter' ? { x: across, y: up } : { x: across };
  return { plot: { kind, title, ...names, logX, logY, skipped: table.rows - series.rows, ...series } };
}
