import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { latestNumber } from '../../functions/updates/snapshot.ts';
import type { MemoryStore } from '../support/memory-store.ts';
import { copyOf, runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';

const GRAPH = 'source,target,weight\ns,7,1\n7,"São Paulo",1\n';
let base: MemoryStore;

beforeAll(async () => {
  base = (await runJob('sssp', GRAPH, { source: 's', shards: 2 })).store;
});

test.each([
  ['+ s x 1\n* s 7\n', /batch\.txt, line 2: "\* s 7" is not a change/],
  ['s 7 3\n', /line 1: "s 7 3" is not a change/],
  ['-1 2 3\n', /line 1: .* is not a change/],
  ['# a comment\r\n\r\n- s\r\n', /line 3: "- s" does not name two vertices/],
  ['+,s,,4\n', /line 1: .* does not name two vertices/],
  ['- s 7 1\n', /line 1: .* too many fields/],
  ['+ s 7 1 2\n', /line 1: .* too many fields/],
  ['+ s x 1\n+ s 7 -0.5', /line 2: the weight -0.5 is negative/],
  ['+ s São Paulo\n', /line 1: the weight "Paulo" is not a finite number/],
  ['+ s 7 NaN\n', /not a finite number/],
  ['+ s 7 1e999\n', /not a finite number/],
  ['+ s "open\n', /line 1: a quoted field is not closed/],
])('refuses %j whole', async (batch, message) => {
  const store = copyOf(base);
  await expect(runUpdate(store, batch)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
  expect(await latestNumber(store, 'run')).toBe(0);
});

const PLAIN = '- s 7\n+ s "São Paulo" 2.5\n+ 007 7\n';

test.each([
  ['spaces', PLAIN],
  ['tabs', '-\ts\t7\n+\ts\tSão Paulo\t2.5\n+\t007\t7'],
  ['commas', '-,s,7,\r\n+,s,São Paulo,25e-1\r\n+,007,7,\r\n'],
  ['comments', '\ufeff% changes\n  -  s  7  # closed\n\n+ s "São Paulo" 2.5\n+ 007 7 #\n'],
  ['gzip', gzipSync(PLAIN)],
  ['Windows-1252', Buffer.from(PLAIN, 'latin1')],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
])('reads a batch with %s', async (_, batch) => {
  const { tables, summary } = await runUpdate(copyOf(base), batch);
  expect(tables.sssp).toEqual([
    ['007', '4.5', '7'],
    ['7', '3.5', 'São Paulo'],
    ['São Paulo', '2.5', 's'],
    ['s', '0', ''],
  ]);
  expect(summary.update).toMatchObject({ insertions: 2, deletions: 1, newVertices: 1 });
  expect(summary.warnings).toEqual([]);
});

test('deleting an absent edge warns and adds no vertex, and a vertex outlives its last edge', async () => {
  const { tables, summary } = await runUpdate(copyOf(base), '- 7 s\n- s "São Paulo"\n- x y\n- s 7\n+ z z\n');
  expect(summary.warnings).toEqual([
    'batch.txt, line 2: the edge to delete is not in the graph, nor are those of 2 more.',
  ]);
  expect(tables.sssp.map(([vertex, distance]) => `${vertex} ${distance}`)).toEqual([
    '7 Infinity',
    'São Paulo Infinity',
    's 0',
    'z Infinity',
  ]);
  expect(summary.graph).toMatchObject({ vertices: 4, edges: 1 });
});

test("a batch's weights count in a graph that had none, unless the run said --weight none", async () => {
  const distanceAfter = async (graph: string, options: object) => {
    const { store } = await runJob('sssp', graph, { source: 's', ...options });
    return (await runUpdate(store, '+ s 7 5\n')).tables.sssp.slice(0, 2).map(([, distance]) => distance);
  };
  expect(await distanceAfter('source,target\ns,7\n7,8\n', {})).toEqual(['5', '6']);
  expect(await distanceAfter(GRAPH, { weight: 'none' })).toEqual(['1', '2']);
});

test('a large batch leaves nothing per line in the journal, and one past a worker is refused', async () => {
  const batch = (lines: number) => Array.from({ length: lines }, (_, i) => `+ s ${i + 10} ${i % 9}\n`).join('');
  const store = copyOf(base);
  const commits: number[] = [];
  const put = store.put.bind(store);
  store.put = (key, chunks, options) => {
    if (key.includes('/commit-')) commits.push(Buffer.concat(chunks).length);
    return put(key, chunks, options);
  };
  const { summary } = await runUpdate(store, batch(40_000));
  expect(summary.analyses.sssp).toMatchObject({ reached: 40_003, changed: 40_000, maxDistance: 8 });
  expect(Math.max(...commits)).toBeLessThan(20_000);
  await expect(runUpdate(store, batch(110_000), { 'worker-memory': 128 })).rejects.toThrow(
    /outgrown a worker's memory/,
  );
});
