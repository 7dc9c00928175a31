import { beforeAll, expect, test } from 'vitest';
import { fetchResults } from '../../functions/delivery/download.ts';
import { brief, percent, spell } from '../../functions/program/numbers.ts';
import { renderReport } from '../../functions/report/index.ts';
import { sampleGraph } from '../support/analyses.ts';
import { workspace } from '../support/command.ts';
import { runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';
import { awkwardRun, plotOf, STEPS } from './summaries.ts';

const BROKEN = /NaN|Infinity|undefined|\[object|could not be drawn/;
const textOf = (page: string) =>
  page
    .replace(/<style>.*<\/style>/s, '')
    .replace(/<\/?b>/g, '')
    .replace(/(<[^>]*>)+/g, '|');
const stored = async (store, run = 'run') => Buffer.from(await store.get(`runs/${run}/report.html`)).toString();

let run: Awaited<ReturnType<typeof awkwardRun>>;
beforeAll(async () => {
  run = await awkwardRun();
});

const pageWith = (analyses: object, more = {}) => renderReport({ ...run.summary, analyses, ...more });

test('a run stores its report before its summary, and the summary alone gives the same page', async () => {
  const written = (file: string) => Number(run.store.objects.get(`runs/run/${file}`)?.version);
  expect(written('report.html')).toBeLessThan(written('summary.json'));
  expect(await stored(run.store)).toBe(renderReport(run.summary));
});

test('the page gives the figures of the run', () => {
  const page = renderReport(run.summary);
  const { graph, analyses } = run.summary;
  expect(page).not.toMatch(BROKEN);
  for (const words of [
    `|Vertices|47|Edges|${graph.edges}|`,
    `The innermost is the ${analyses.kcore.maxCore}-core`,
    '|Degree distribution|',
    `|truss number ${analyses.ktruss.maxTruss}: ${analyses.ktruss.histogram[analyses.ktruss.maxTruss]}|`,
    `The graph has ${spell(analyses.triangles.count)} triangles`,
    `|5|${spell(analyses.cliques.counts[5])}|`,
    'The graph falls into 2 components. The largest has 45 vertices (95.7%).',
    'an estimate from counted usage, not a bill',
  ]) {
    expect(textOf(page)).toContain(words);
  }
});

test('the costs of the steps add up to that of the run', () => {
  const rows = /By step.*?<\/table>/s.exec(renderReport(run.summary))?.[0] ?? '';
  const costs = [...rows.matchAll(/\$([\d.]+)/g)].map(([, cost]) => Number(cost));
  expect(costs).toHaveLength(13);
  expect(costs.reduce((a, b) => a + b) / run.summary.usage.estimatedCost).toBeCloseTo(1, 1);
});

test('ids, names and warnings stay text', () => {
  const page = pageWith({ ...run.summary.analyses, ...STEPS }, { warnings: ['<script>\u0000'] });
  expect(page).not.toMatch(/<script|<img|<i>edges|&amp;/);
  expect(page).toContain('<li>&#60;script&#62;&#9216;</li>');
});

test('a step is drawn by its type, and an unknown one is listed', () => {
  const page = pageWith({ ...STEPS, dense: { ...run.summary.analyses.kcore, type: 'kcore', graph: 'giant' } });
  expect(page).not.toMatch(BROKEN);
  for (const words of [
    '|dense|Cores · on giant · method local|',
    '|Most critical vertices|',
    '|jaccard|0.900|0.800|0.847|',
    '|3|9,007,199,254,740,993|',
    'size 4: 7.78×10³⁹⁹',
    'It makes a graph of 9 vertices and 1 edge.',
    '|degree 2: 5|',
    '|v7|3|',
    '|Mean width|2.5|Is fine|yes|',
  ]) {
    expect(textOf(page)).toContain(words);
  }
});

test('a step that cannot be drawn costs only its own section', () => {
  const page = pageWith({ odd: { type: 'embed', picture: 3 }, kcore: run.summary.analyses.kcore });
  expect(page).toMatch(/could not be drawn.*Core distribution/s);
});

test.each([[[0]], [[5, 5]], [[-1e300, 1e300]], [[1e-300, 2e-300]], [[1e15, 1e15 + 1]], [[-3, -2.5]], [[]]])(
  'axes cope with the values %j',
  (xs: number[]) => {
    const isLog = xs.every((x) => x > 0);
    const page = pageWith({
      linear: plotOf({ kind: 'scatter', xs, ys: xs }),
      log: plotOf({ kind: 'scatter', xs, ys: xs, logX: isLog, logY: isLog }),
      cdf: plotOf({ kind: 'cdf', xs, ys: xs.map((_, i) => i + 1), logY: true }),
      bars: plotOf({ kind: 'histogram', xs: xs.length === 2 ? xs : [], ys: [4], logX: isLog }),
    });
    expect(page).not.toMatch(BROKEN);
    for (const [, share] of page.matchAll(/ [xy]="([^"]+)%"/g)) expect(Math.abs(+share - 50)).toBeLessThanOrEqual(50);
  },
);

test.each([
  ['kcore,ktruss,triangles,maximal-cliques,components,pagerank,degrees', 'a a\n', {}],
  ['kcore,ktruss,cliques,sssp', 'a b\n', { k: 3, source: 'a' }],
  ['kcore,ktruss', sampleGraph, { estimate: 1, shards: 3 }],
  ['cliques', sampleGraph, { k: 5, sample: 0.5 }],
  ['maximal-cliques,sssp', sampleGraph, { maximum: true, source: ['v0', 'v1'] }],
])('%s has a whole report at its edges', async (analyses, input, options) => {
  expect(await stored((await runJob(analyses, input, options)).store)).not.toMatch(BROKEN);
});

test('an update has a report of its own, without the degrees from before it', async () => {
  const { store } = await runJob('sssp', 'a b\nb c\n', { source: 'a' });
  const { summary } = await runUpdate(store, '+ c d\n');
  const page = await stored(store, summary.run);
  expect(textOf(page)).toContain('The batch changed 1 distance.');
  expect(page).not.toContain('Degree distribution');
});

test("a folder's report follows its summary through an update", () => {
  const { graphstep, read } = workspace({ 'edges.txt': '1 2\n2 3\n', 'batch.txt': '+ 3 4\n' });
  graphstep('run kcore,sssp edges.txt --source 1 --out out');
  expect(read('out/report.html')).toBe(renderReport(JSON.parse(read('out/summary.json'))));
  graphstep('update out batch.txt');
  expect(textOf(read('out/report.html'))).toMatch(/after batch 1.*\|Cores\|from before the updates\|/s);
});

test('a fetch makes the report afresh when it has more to warn of, or the stored one is cut short', async () => {
  const { cwd, read } = workspace();
  await fetchResults((await runJob('kcore', '=1+1 b\nb c\n')).store, 'run', cwd);
  expect(textOf(read('report.html'))).toMatch(/\|1 warning\|.*kcore\.csv/);
  const { store } = await runJob('kcore', '1 2\n');
  const whole = await stored(store);
  await store.put('runs/run/report.html', [Buffer.from(whole.slice(0, 500))]);
  await fetchResults(store, 'run', cwd);
  expect(read('report.html')).toBe(whole);
});

test('numbers are rounded without misleading', () => {
  expect([1234567, 0.012345, 2e-7, -1234.56, '123456789012345678'].map((amount) => spell(amount))).toEqual([
    '1,234,567',
    '0.01235',
    '2×10⁻⁷',
    '-1,235',
    '1.23×10¹⁷',
  ]);
  expect([0, 999, 999_999, 1500, 1e15].map(brief)).toEqual(['0', '999', '1M', '1.5k', '10¹⁵']);
  expect([0, 1e-6, 0.99999, 1].map(percent)).toEqual(['0%', 'under 0.01%', 'over 99.9%', '100%']);
});
