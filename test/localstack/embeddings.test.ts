import { expect, test } from 'vitest';
import {
  chainOfCliques,
  graphstep,
  localRows,
  readSummary,
  scratchFolder,
  storedRows,
  uploadAndWait,
} from './stack.ts';

const path = scratchFolder();
const graph = chainOfCliques([3, 5, 4]);

// Every superstep is slow here, so only vcne, which can do with few, runs on two shards.
test.concurrent.each([
  { name: 'embed', options: { dimensions: 8 } },
  { name: 'embed', options: { dimensions: 8, method: 'vcne', iterations: 2, shards: 2 } },
  { name: 'entropy', options: {} },
])('$name with $options, from an upload, gives the embedded rows', async ({ name, options }) => {
  const folders = Object.entries(options).map(([option, value]) => `${option}=${value}`);
  const label = [name, ...folders].join('-');
  const flags = folders.map((folder) => `--${folder}`);
  const { code, stderr } = await graphstep(['run', name, path(`${label}.txt`, graph), ...flags, '--out', path(label)]);
  expect(code, stderr).toBe(0);

  const { run, state } = await uploadAndWait([name, ...folders, 'graph.txt'].join('/'), graph);
  expect(state).toBe('done');
  const rows = await storedRows(run, name);
  expect(rows).toHaveLength(12);
  expect(rows).toEqual(localRows(path(label), name));
  if (name === 'embed') expect((await readSummary(run)).analyses.embed.picture.points).toHaveLength(12);
});
