import { expect, test } from 'vitest';
import { renderReport } from '../../functions/report/index.ts';
import { workspace } from '../support/command.ts';
import { runJob } from '../support/run-job.ts';
import { keptFiles, runWorkflow } from '../support/run-workflow.ts';

/** Five arcs on three edges, one repeat and one self-loop. */
const ROWS = '1 2\n2 1\n2 3\n3 2\n4 5\n4 5\n5 5\n';
const COUNTS = { edges: 3, arcs: 5, rows: 7, duplicates: 1, selfLoops: 1 };

const textOf = (summary) => renderReport(summary).replace(/<style>.*<\/style>|<[^>]+>/gs, '');

test.each([1, 3])('a reversed row is an arc and no repeat, on %i shards', async (shards) => {
  const { summary, store } = await runJob('simplify,components', ROWS, { directed: true, shards, 'keep-graph': true });
  expect(summary.graph).toMatchObject(COUNTS);
  expect(textOf(summary)).toMatch(/5 vertices and 5 arcs.*2 weak components/s);
  expect(textOf(summary)).not.toMatch(/\d edges|Edges|reversed/);
  const again = await runJob('degrees', keptFiles(store, 'input'), { shards }, { key: 'kept/' });
  expect(again.summary.graph).toMatchObject(COUNTS);
});

test('an undirected graph has no arcs', async () => {
  const { summary } = await runJob('simplify,components', ROWS);
  expect(summary.graph).toMatchObject({ edges: 3, duplicates: 3 });
  expect(textOf(summary) + JSON.stringify(summary)).not.toMatch(/\barcs\b|weak/);
});

test('the steps of a directed workflow count arcs', async () => {
  const steps = [{ type: 'info' }, { type: 'largest-component', name: 'main' }];
  const { summary } = await runWorkflow(steps, { edges: ROWS }, { directed: true });
  expect(summary.analyses.info.headline).toContain('5 vertices, 5 arcs');
  expect(textOf(summary)).toContain('a graph of 3 vertices and 4 arcs');
});

test('the command counts arcs, and updates keep the count', () => {
  const { graphstep, read } = workspace({ 'arcs.txt': ROWS });
  const { stdout } = graphstep('run sssp,components arcs.txt --source 1 --directed --out out');
  expect(stdout).toContain('5 vertices, 5 arcs (dropped 1 repeated row and 1 self-loop)');
  expect(stdout).toContain('2 weak components');
  graphstep('update out -', '- 2 1\n+ 5 4\n+ 1 6\n+ 6 1\n+ 1 2\n- 3 4\n');
  expect(JSON.parse(read('out/summary.json')).graph).toMatchObject({ vertices: 6, edges: 4, arcs: 7 });
});
