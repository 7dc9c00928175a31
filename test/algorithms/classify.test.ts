import { describe, expect, test } from 'vitest';
import { beginDescent, descend } from '../../functions/algorithms/classify/descent.ts';
import { parseUploadKey } from '../../functions/aws/upload-key.ts';
import { Random } from '../../functions/graph/random.ts';
import { renderReport } from '../../functions/report/index.ts';
import { graphWhere } from '../support/cliques.ts';
import { toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';
import { runWorkflow } from '../support/run-workflow.ts';

const random = new Random(8);
const vertices = [...Array(120).keys()];
/** Vertex v is in block v mod 3. */
const edges = toText(graphWhere(120, (u, v) => random.fraction() < (u % 3 === v % 3 ? 0.3 : 0.01)));
const COLOURS = ['red', 'green, dark', '007'];
const csv = (header: string, rows) => `${header}\n${rows.map((row) => row.map((cell) => `"${cell}"`)).join('\n')}\n`;
const labelled = (labelOf: (v: number) => unknown) =>
  csv(
    'vertex,label',
    vertices.map((v) => [v, labelOf(v)]),
  );
const byBlock = labelled((v) => COLOURS[v % 3]);

async function classify(labels: string, { features, ...options }: Record<string, unknown> = {}, harness = {}) {
  const files = { 'edges.txt': edges, 'labels.csv': labels, 'features.csv': `${features}` };
  const given = { labels: 'labels.csv', features: features && 'features.csv', dimensions: 4, ...options };
  const { tables, summary } = await runJob('classify', files, given, harness);
  return { rows: tables.classify, hidden: tables['classify-holdout'], found: summary.analyses.classify, summary };
}

test('a few labelled vertices label their blocks, alike on any shards and as a workflow step', async () => {
  const few = csv('vertex,label', [...vertices.slice(0, 15).map((v) => [v, COLOURS[v % 3]]), ['nobody', 'red']]);
  const [alone, sharded] = [await classify(few), await classify(few, { shards: 3 })];
  expect(alone.rows.map((row) => row.slice(0, 2))).toEqual(vertices.map((v) => [`${v}`, COLOURS[v % 3]]).sort());
  for (const [i, row] of sharded.rows.entries()) expect(Number(row[2])).toBeCloseTo(Number(alone.rows[i][2]), 2);
  expect(sharded.found).toMatchObject({ shards: 3, labels: 3, examples: 15 });
  expect(sharded.found).not.toHaveProperty('microF1');
  expect(sharded.summary.warnings).toEqual([expect.stringContaining('left out 1 row')]);
  const { tables } = await runWorkflow([{ type: 'classify', labels: 'few', dimensions: 4 }], { edges, few });
  expect(tables.classify).toEqual(alone.rows);
});

describe('--holdout', async () => {
  const options = { holdout: 0.5, shards: 2 };
  const honest = await classify(byBlock, options);
  const heldOut = new Set(honest.hidden.map(([vertex]) => Number(vertex)));

  test('held-out labels never reach training: other ones change no prediction', async () => {
    const lies = vertices.flatMap((v) =>
      heldOut.has(v) ? [COLOURS[(v + 1) % 3], `new ${v % 2}`].map((label) => [v, label]) : [[v, COLOURS[v % 3]]],
    );
    const lied = await classify(csv('vertex,label', lies), options);
    expect(lied.rows).toEqual(honest.rows);
    expect([honest.found.microF1, lied.found.microF1]).toEqual([1, 0]);
    expect(lied.summary.warnings).toEqual([expect.stringContaining('no better than giving every vertex')]);
    const without = labelled((v) => (heldOut.has(v) ? '' : COLOURS[v % 3]));
    expect((await classify(without, { shards: 2 })).rows).toEqual(honest.rows);
    const known = vertices.find((v) => !heldOut.has(v));
    const changed = labelled((v) => COLOURS[(v + Number(v === known)) % 3]);
    expect((await classify(changed, options)).rows).not.toEqual(honest.rows);
  });

  test('the summary and the report give the counts and the score', () => {
    expect(honest.found).toMatchObject({ heldOut: heldOut.size, examples: 120 - heldOut.size });
    expect(heldOut.size / 120).toBeCloseTo(0.5, 0.7);
    expect(renderReport(honest.summary)).toMatch(/micro-F1 is 1\.000.*green, dark/s);
  });

  test('a vertex may have several labels, in rows or in columns, and micro-F1 is that of the tables', async () => {
    const labelsOf = (v: number) => [`a${v % 3}`, ...(v % 3 > 0 ? ['b'] : []), ...(v % 7 === 0 ? ['c'] : [])];
    const pairs = vertices.flatMap((v) => labelsOf(v).map((label) => [v, label]));
    const { rows, hidden, found } = await classify(csv('vertex,label', [...pairs, pairs[0]]), options);
    const wide = vertices.map((v) => [v, ...labelsOf(v)]);
    expect((await classify(csv('vertex,label1,label2,label3', wide), options)).rows).toEqual(rows);
    expect(rows.filter(([v]) => v === '1').map(([, label]) => label)).toEqual(['a1', 'b']);
    const given = rows.filter(([v]) => heldOut.has(Number(v)));
    const hits = given.filter(([v, label]) => labelsOf(Number(v)).includes(label)).length;
    expect(hidden).toHaveLength(pairs.filter(([v]) => heldOut.has(v as number)).length);
    expect(hidden.filter((row) => row[2] === '1')).toHaveLength(hits);
    expect(found.microF1).toBe((2 * hits) / (given.length + hidden.length));
    expect(found.microF1).toBeLessThan(1);
  });

  test('features tell what the graph cannot, at any scale, with gaps, and at any pace', async () => {
    const labels = labelled((v) => (v < 60 ? 'early' : 'late'));
    const rows = vertices.map((v) => [v, 1e6 + v + (v < 60 ? 0 : 60), 5, v % 4 ? random.fraction() / 1e3 : '']);
    const features = csv('vertex,year,same,noise', rows.slice(1));
    expect((await classify(labels, { holdout: 0.5 })).found.microF1).toBeLessThan(0.7);
    const whole = await classify(labels, { ...options, features });
    expect(whole.found.microF1).toBeGreaterThan(0.95);
    const paused = await classify(labels, { ...options, features }, { platform: { workerSeconds: 0 } });
    expect([paused.rows, paused.hidden]).toEqual([whole.rows, whole.hidden]);
  });
});

test.each([1, 2])('fitting pauses within a pass on %i shards, and gives the same rows', async (shards) => {
  const ring = Array.from({ length: 700 }, (_, v) => [v, (v + 2) % 700]);
  const files = { 'edges.txt': toText(ring), 'labels.txt': toText(ring.map(([v]) => [v, v % 2])) };
  const options = { labels: 'labels.txt', dimensions: 2, shards };
  const whole = await runJob('classify', files, options);
  const paused = await runJob('classify', files, options, { platform: { workerSeconds: 0 } });
  const { trace, passes } = paused.summary.analyses.classify;
  expect(trace.filter(({ step }) => step === 'classify.fit').length).toBeGreaterThanOrEqual(2 * passes);
  expect(paused.tables).toEqual(whole.tables);
});

test('the descent finds the bottom of a narrow valley', () => {
  const [bottom, steepness] = [Float64Array.of(3, -2, 0.5), [1, 30, 900]];
  const descent = beginDescent(1, 3);
  for (let pass = 0; pass < 40 && !descent.isSettled[0]; pass++) {
    const gaps = bottom.map((best, i) => descent.weights[i] + descent.moves[i] - best);
    const loss = gaps.reduce((total, gap, i) => total + (steepness[i] * gap ** 2) / 2, 1);
    descend(descent, { losses: Float64Array.of(loss), gradients: gaps.map((gap, i) => steepness[i] * gap) });
  }
  expect(descent.isSettled[0]).toBe(1);
  for (const [i, best] of bottom.entries()) expect(descent.weights[i]).toBeCloseTo(best, 2);
});

test("an upload's key names the labels and the features", () => {
  expect(parseUploadKey('inbox', 'classify/labels=l.csv/features=f.csv/holdout=0.5/g.txt').tables).toEqual({
    labels: { bucket: 'inbox', key: 'data/l.csv' },
    features: { bucket: 'inbox', key: 'data/f.csv' },
  });
});

test.each([
  [byBlock, { labels: undefined }, 'needs --labels'],
  ['0\n1\n', {}, 'has one column'],
  ['x,1\ny,2\n', {}, 'names no vertex'],
  [labelled(() => 'same'), {}, 'leaves 1 label to learn from'],
  [toText(Array.from({ length: 1001 }, (_, i) => [i % 120, i])), {}, 'more than 1,000 different labels'],
  [byBlock, { holdout: 1e-6 }, 'hides none'],
  [byBlock, { features: 'vertex,size\n0,1\n1,big\n' }, 'the size of "1" is "big"'],
  [byBlock, { features: 'vertex,size\n0,1\n0,2\n' }, 'lists "0" twice'],
])('refuses what it cannot learn from %#', (labels, options, message) =>
  expect(classify(labels, options)).rejects.toThrow(message),
);
