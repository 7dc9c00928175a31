import { describe, expect, test } from 'vitest';
import type { Column } from '../../functions/engine/contract.ts';
import { Random } from '../../functions/graph/random.ts';
import { makePlot, type PlotKind, plotOptions } from '../../functions/report/plots.ts';
import { runProgram } from '../support/run-program.ts';

const COLUMNS: Column[] = [
  { name: 'vertex', type: 'text' },
  { name: 'a', type: 'real' },
  { name: 'b', type: 'real' },
];

/** Plots rows of `a` and `b` that are dealt among parts. Forty parts take three tasks. */
function plot(kind: PlotKind, rows: (string | number)[][], options = {}, parts = 1, columns = COLUMNS) {
  return runProgram(async (run) => {
    const keys = await run.once('write', ({ store }) =>
      Promise.all(
        Array.from({ length: parts }, async (_, part) => {
          const lines = rows.filter((_, i) => i % parts === part).map(([a, b = '']) => `"v,1",${a},${b}\n`);
          await store.put(`part-${part}`, [Buffer.from(`vertex,a,b\n${lines.join('')}`)]);
          return `part-${part}`;
        }),
      ),
    );
    const table = { name: 'scores', columns, rows: rows.length, parts: keys };
    return { ...(await makePlot(run, table, kind, plotOptions.parse(options))).plot, warnings: run.warnings };
  });
}

const random = new Random(3);
const reals = Array.from({ length: 3000 }, () => [Math.exp(3 * random.normal()), random.normal()]);
const column = (...values: (string | number)[]) => values.map((value) => [value]);

describe.each([{}, { 'log-x': true }, { x: 'b', bins: '7' }])('with %o', (options: Record<string, unknown>) => {
  const values = reals.map((row) => row[options.x ? 1 : 0]);

  test('a histogram counts every row in its bin', async () => {
    const { xs, ys, rows } = await plot('histogram', reals, options, 40);
    const isIn = (value: number, bin: number) => value >= xs[bin] && (value < xs[bin + 1] || bin === ys.length - 1);
    expect([rows, ys.length]).toEqual([3000, Number(options.bins ?? 40)]);
    expect([xs[0], xs.at(-1)]).toEqual([Math.min(...values), Math.max(...values)]);
    expect(ys).toEqual(ys.map((_, bin) => values.filter((value) => isIn(value, bin)).length));
  });

  test('every point of a cdf is exact', async () => {
    const { xs, ys } = await plot('cdf', reals, options, 40);
    expect(ys).toEqual(xs.map((x) => values.filter((value) => value <= x).length));
    expect(ys.at(-1)).toBe(3000);
  });
});

test('whole numbers get whole bins, and cells with no place on the axis are counted apart', async () => {
  const rows = column(0, 1, 1, 3, 'Infinity', '', 'n/a');
  expect(await plot('histogram', rows)).toMatchObject({ xs: [0, 1, 2, 3, 4], ys: [1, 2, 0, 1], skipped: 3 });
  expect(await plot('histogram', rows, { 'log-x': true })).toMatchObject({
    xs: [1, 2, 3, 4],
    ys: [2, 0, 1],
    skipped: 4,
  });
  expect(await plot('cdf', rows, { 'log-x': true })).toMatchObject({ xs: [1, 3], ys: [3, 4], skipped: 3 });
  expect(await plot('histogram', column(0.5, 0.5))).toMatchObject({ xs: [0.5, 0.5], ys: [2] });
});

test('a scatter plot is a bounded sample that only its seed changes', async () => {
  const sample = await plot('scatter', reals);
  expect(sample).toMatchObject({ x: 'a', y: 'b', rows: 3000, sampled: true });
  expect(sample.xs).toHaveLength(1000);
  const ups = new Map(reals.map(([a, b]) => [a, b]));
  expect(sample.ys).toEqual(sample.xs.map((x) => ups.get(x)));
  expect(sample.ys.filter((y) => y > 0).length / 1000).toBeCloseTo(0.5, 1);
  expect(await plot('scatter', reals.toReversed(), {}, 40)).toEqual(sample);
  expect((await plot('scatter', reals, { seed: 2 })).xs).not.toEqual(sample.xs);
});

test('a short scatter plot has each distinct point', async () => {
  const rows = [
    [2, 1],
    [1, 5],
    [2, 1],
    [3, ''],
  ];
  expect(await plot('scatter', rows)).toMatchObject({ xs: [1, 2], ys: [5, 1], rows: 3, skipped: 1, sampled: false });
});

test('a wrong column is refused, and an empty plot is a warning', async () => {
  await expect(plot('cdf', [], { x: 'c' })).rejects.toThrow('scores has no column "c". It has: vertex, a, b.');
  await expect(plot('cdf', [], { y: 'b' })).rejects.toThrow('leave out "y"');
  await expect(plot('scatter', [], {}, 1, COLUMNS.slice(0, 2))).rejects.toThrow('no column of numbers to plot as y');
  expect(await plot('histogram', [])).toMatchObject({ xs: [], rows: 0, warnings: [] });
  expect((await plot('histogram', column(1), { x: 'vertex' })).warnings).toEqual([
    'The histogram of scores is empty: no row has finite numbers in "vertex".',
  ]);
});
