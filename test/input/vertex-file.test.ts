import { expect, test } from 'vitest';
import { parseUploadKey } from '../../functions/aws/upload-key.ts';
import { runJob } from '../support/run-job.ts';

test.each([1, 3])('listed vertices join the graph, on %i shards', async (shards) => {
  const files = { 'edges.txt': '1 2\n2 b\n', 'nodes.csv': 'id,age\n2,30\n9,31\n"x, y",32\n9,33\n' };
  const { summary, tables } = await runJob('degrees', files, { shards, 'vertex-file': 'nodes.csv' });
  expect(summary).toMatchObject({ graph: { vertices: 5, edges: 2 }, warnings: [] });
  expect(JSON.stringify(tables.degrees)).toContain('x, y');
});

test('an upload key names the file under data/', () => {
  const { tables } = parseUploadKey('inbox', 'degrees/vertex-file=nodes.csv/edges.txt');
  expect(tables).toEqual({ 'vertex-file': { bucket: 'inbox', key: 'data/nodes.csv' } });
});
