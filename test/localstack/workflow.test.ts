import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runAnalyses } from '../../dist/lib/index.js';
import {
  graphstep,
  localRows,
  putInInbox,
  readSummary,
  scratchFolder,
  stack,
  storedRows,
  uploadAndWait,
} from './stack.ts';

const path = scratchFolder();

test('an uploaded job file runs a workflow with SQL, and a later run starts from the graph that it kept', async () => {
  const files = ['top-pages.json', 'page-links.txt', 'page-titles.csv'];
  await Promise.all(files.map((file) => putInInbox(`data/pages/${file}`, readFileSync(`examples/${file}`))));
  const job = {
    input: 'data/pages/page-links.txt',
    workflow: 'data/pages/top-pages.json',
    options: { 'keep-graph': true },
  };
  const [{ run, state, error }] = await Promise.all([
    uploadAndWait('pages.job.json', JSON.stringify(job)),
    graphstep(['run', 'examples/top-pages.json', 'examples/page-links.txt', '--out', path('embedded')]),
  ]);
  expect(state, error?.message).toBe('done');
  const rows = await storedRows(run, 'top_ten');
  expect(rows).toHaveLength(10);
  expect(rows).toEqual(localRows(path('embedded'), 'top_ten'));

  const input = stack.store.url(`runs/${run}/${(await readSummary(run)).graphs.input.location}`);
  const options = { seeds: path('seeds.csv', 'vertex,part\n1,site\n') };
  const { summary } = await runAnalyses(['communities'], { input, options, stack: stack.name, out: path('later') });
  expect(summary.graph.vertices).toBe(14);
  expect(localRows(path('later'), 'communities').filter((row) => row.endsWith(',site'))).toHaveLength(14);
});
