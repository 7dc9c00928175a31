import { expect, test } from 'vitest';
import { MB } from '../../functions/engine/memory.ts';
import { Random } from '../../functions/graph/random.ts';
import { TableWriter } from '../../functions/results/table-writer.ts';
import { graphWhere } from '../support/cliques.ts';
import { toText } from '../support/graphs.ts';
import { runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';
import { runWorkflow } from '../support/run-workflow.ts';

const random = new Random(3);
const edges = toText(graphWhere(150, () => random.fraction() < 0.04).map((edge, i) => [...edge, 1 + (i % 97)]));
const steps = [
  { name: 'degrees', type: 'degrees' },
  { name: 'ktruss', type: 'ktruss' },
  { name: 'part', type: 'largest-component' },
  { name: 'spread', type: 'cdf', table: 'part', column: 'weight' },
];

test.each([1, 3])('exports on %i shards stop on the clock, and give the same rows and figures', async (shards) => {
  const run = (harness) => runWorkflow(steps, { edges }, { shards, directed: shards > 1, weight: 3 }, harness);
  const [whole, paused] = [await run({}), await run({ platform: { workerSeconds: 0 } })];
  expect(paused.tables).toEqual(whole.tables);
  for (const { name } of steps) {
    const [before, after] = [whole, paused].map(({ summary }) => summary.tables[name].parts.length);
    expect(after, name).toBeGreaterThan(before);
  }
  const figures = ({ summary: { analyses } }) => [
    analyses.degrees.top,
    analyses.ktruss.histogram,
    analyses.spread.distinct,
  ];
  expect(figures(whole)).not.toContain(undefined);
  expect(figures(paused)).toEqual(figures(whole));
});

test('the export of paths stops on the clock, and keeps labels that an update can use', async () => {
  const run = async (harness) => {
    const first = await runJob('sssp', edges, { source: ['1', '2'], shards: 2 }, harness);
    return [first, await runUpdate(first.store, '+ 1 2 0.5\n', {}, harness)];
  };
  const [whole, paused] = [await run({}), await run({ platform: { workerSeconds: 0 } })];
  for (const [i, { summary, tables }] of paused.entries()) {
    expect(tables).toEqual(whole[i].tables);
    expect(summary.tables.sssp.parts.length).toBeGreaterThan(4);
  }
  expect(paused[1].tables['sssp-changes'].length).toBeGreaterThan(50);
});

async function writeMegabytes(count, writePart) {
  const writer = new TableWriter({ memory: 200 * MB, isFirst: true, writePart }, 't', [{ name: 'a', type: 'text' }]);
  const cell = 'x'.repeat(MB / 4);
  for (let row = 0; row < 4 * count; row++) {
    writer.text(cell);
    writer.endRow();
    if (writer.isFull) await writer.flush();
  }
  await writer.close();
}

test('parts go up together, within an eighth of the memory', async () => {
  let [flying, most, rows] = [0, 0, 0];
  await writeMegabytes(50, async (part) => {
    most = Math.max(most, ++flying);
    await new Promise((resolve) => setImmediate(resolve));
    flying--;
    rows += part.rows;
  });
  expect([flying, most, rows]).toEqual([0, 3, 200]);
});

test('a part that fails to go up fails the task', async () => {
  let parts = 0;
  const failOnce = async () => {
    if (parts++ === 0) throw new Error('refused');
  };
  await expect(writeMegabytes(10, failOnce)).rejects.toThrow('refused');
});
