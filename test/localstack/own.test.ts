import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  chainOfCliques,
  graphstep,
  localRows,
  readSummary,
  scratchFolder,
  stack,
  storedRows,
  uploadAndWait,
} from './stack.ts';

const path = scratchFolder();
const edges = chainOfCliques([3, 4, 3]);
const run = (file: string, out: string, ...more: string[]) =>
  graphstep(['run', file, path('edges.txt', edges), '--source', '0', '--source', '9', '--out', path(out), ...more]);

test("an upload starts the stack's own analysis by name, on shards", async () => {
  const [status] = await Promise.all([
    uploadAndWait('hops,degrees/source=0/source=9/shards=3/own.txt', edges),
    run('examples/hops.ts', 'embedded'),
  ]);
  expect(status.state, status.error?.message).toBe('done');
  expect((await readSummary(status.run)).analyses.hops).toMatchObject({ reached: 10, farthest: 3, shards: 3 });
  expect(await storedRows(status.run, 'hops')).toEqual(localRows(path('embedded'), 'hops'));

  // The command that fetches it has none of its code.
  const fetched = await graphstep(['fetch', status.run, '--stack', stack.name, '--out', path('fetched')]);
  expect(fetched.code, fetched.stderr).toBe(0);
  expect(localRows(path('fetched'), 'hops')).toHaveLength(10);
});

test('the command runs the deployed copy of a file, and is refused for one that differs', async () => {
  const text = readFileSync('examples/hops.ts', 'utf8');
  const [same, edited] = await Promise.all([
    run('examples/hops.ts', 'same', '--stack', stack.name),
    run(path('hops.ts', text.replace('atLeast: 0', 'atLeast: 1')), 'edited', '--stack', stack.name),
  ]);
  expect(same.stdout, same.stderr).toMatch(/hops +reached 10, farthest 3/);
  expect(edited).toMatchObject({ code: 2, stderr: expect.stringContaining('another version') });
});

test('an upload that names a file is refused', async () => {
  const { state, error } = await uploadAndWait('hits.ts/own.txt', edges);
  expect([state, error?.message]).toEqual(['failed', expect.stringContaining('There is no analysis "hits.ts"')]);
});
