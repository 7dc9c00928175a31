import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { checkProperty, type Edge, edgeLists, neighboursOf, shardCounts, toText } from '../support/graphs.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { runJob } from '../support/run-job.ts';

const methods = ['edge-local', 'node-iterator', 'cohen'];

/** Every three vertices that are all neighbours, and the figures that follow from them. */
function bruteForce(edges: Edge[]) {
  const neighbours = neighboursOf(edges);
  const list: string[][] = [];
  for (const [u, near] of neighbours) {
    for (const v of near) for (const w of near) if (u < v && v < w && neighbours.get(v)?.has(w)) list.push([u, v, w]);
  }
  let allPairs = 0;
  const rows = [...neighbours].map(([vertex, { size }]) => {
    const count = list.filter((triangle) => triangle.includes(vertex)).length;
    const pairs = (size * (size - 1)) / 2;
    allPairs += pairs;
    return [vertex, `${count}`, `${size < 2 ? 0 : count / pairs}`];
  });
  return { list: list.sort(), rows: rows.sort(), transitivity: allPairs === 0 ? 0 : (3 * list.length) / allPairs };
}

function expectTriangles({ summary, tables }, edges: Edge[]) {
  const { list, rows, transitivity } = bruteForce(edges);
  expect(tables.triangles).toEqual(rows);
  expect(tables['triangles-list'].map((row) => row.toSorted()).sort()).toEqual(list);
  expect(summary.analyses.triangles).toMatchObject({ count: list.length, transitivity });
  const highest = rows.map(([, count]) => Number(count)).sort((a, b) => b - a);
  expect(summary.analyses.triangles.top.map(({ value }) => value)).toEqual(highest.slice(0, 10));
}

function clique(size: number) {
  const edges: Edge[] = [];
  for (let u = 0; u < size; u++) for (let v = 0; v < u; v++) edges.push([`${u}`, `${v}`]);
  return edges;
}

test.each(methods)('%s matches brute force on any number of shards, warm or cold', (method) =>
  checkProperty(
    fc.asyncProperty(edgeLists(30, 200), shardCounts, fc.boolean(), async (edges, shards, cold) => {
      const results = await runJob('triangles', toText(edges), { method, shards, list: true }, { cold });
      expectTriangles(results, edges);
      expect(results.summary.analyses.triangles).toMatchObject({ method, shards });
    }),
    16,
  ),
);

test.each(methods)('%s saves its place when time is short, and gets the same rows', async (method) => {
  const edges = clique(16).filter((_, i) => i % 5 > 0);
  const options = { method, shards: 3, list: true };
  const hurried = await runJob('triangles', toText(edges), options, { platform: { workerSeconds: 0 }, cold: true });
  const { summary } = await runJob('triangles', toText(edges), options);
  expectTriangles(hurried, edges);
  expect(hurried.summary.analyses.triangles.supersteps).toBeGreaterThan(summary.analyses.triangles.supersteps);
  expect(hurried.summary.tables['triangles-list'].parts.length).toBeGreaterThan(3);
});

test.each([
  ['node-iterator', 900],
  ['cohen', 0],
])('%s sends each wedge once, in waves that fit a small worker (%i s a task)', async (method, workerSeconds) => {
  const platform = { workerMemoryMb: 128, workerSeconds };
  const { summary, tables } = await runJob('triangles', toText(clique(330)), { method, shards: 3 }, { platform });
  const count = (330 * 329 * 328) / 6;
  const waves = summary.analyses.triangles.trace.map(({ wedges }) => wedges).filter((wedges) => wedges > 0);
  expect(waves.length).toBeGreaterThan(2);
  expect(waves.reduce((total, wedges) => total + wedges)).toBe(count);
  // Three shards, each with 3.4 MB for a wave, at four bytes a wedge.
  expect(Math.max(...waves)).toBeLessThan(2_700_000);
  expect(summary.analyses.triangles.count).toBe(count);
  expect(new Set(tables.triangles.map((row) => `${row.slice(1)}`))).toEqual(new Set([`${(329 * 328) / 2},1`]));
  expect(summary.warnings).toEqual([]);
});

test('cohen orders by the true degree, which repeated rows do not raise', async () => {
  const leaves = Array.from({ length: 10 }, (_, leaf): Edge => [`${leaf}`, `${leaf}`]);
  const edges = leaves.flatMap((loop): Edge[] => [['hub', loop[0]], ...Array(30).fill([loop[0], `end${loop[0]}`])]);
  const { summary } = await runJob('triangles', toText(edges), { method: 'cohen', shards: 2 });
  expect(summary.analyses.triangles.trace.filter(({ wedges }) => wedges > 0)).toEqual([]);
  expect(summary.analyses.triangles.count).toBe(0);
});

test.each(methods)('%s takes a graph of self-loops alone', async (method) => {
  const edges: Edge[] = [['a', 'a']];
  expectTriangles(await runJob('triangles', toText(edges), { method, shards: 2, list: true }), edges);
});

test('a list past the limit is refused, with its size and the remedy', async () => {
  const listUpTo = (limit) => runJob('triangles', toText(clique(6)), { list: true, 'list-limit': limit });
  await expect(listUpTo(19)).rejects.toThrow(/20 rows.*--list-limit 20/);
  expect((await listUpTo(20)).tables['triangles-list']).toHaveLength(20);
});

test('a shard of several tiles and batches counts every triangle once', async () => {
  // A ring on which each vertex is joined to the next 30.
  const [size, reach] = [19_000, 30];
  let text = '';
  for (let v = 0; v < size; v++) for (let step = 1; step <= reach; step++) text += `${v} ${(v + step) % size}\n`;
  const { tables } = await runJob('triangles', text, { shards: 1 });
  expect(tables.triangles).toHaveLength(size);
  expect(new Set(tables.triangles.map(([, count]) => count))).toEqual(new Set([`${(3 * reach * (reach - 1)) / 2}`]));
});

test('on a grid, four times the tasks read the graph about twice as often, and count alike', async () => {
  const random = new Random(3);
  const skewed = () => `${Math.floor(6000 * (random.below(1e6) / 1e6) ** 2)}`;
  const text = toText(Array.from({ length: 150_000 }, (): Edge => [skewed(), skewed()]));
  const count = async (shards) => {
    const store = new MemoryStore();
    const get = store.get.bind(store);
    let graphBytes = 0;
    store.get = async (key, range) => {
      const bytes = await get(key, range);
      if (key.includes('/graph/')) graphBytes += bytes.length;
      return bytes;
    };
    return { ...(await runJob('triangles', text, { shards }, { cold: true, store })), graphBytes };
  };
  const [one, few, many] = [await count(1), await count(9), await count(36)];
  expect(one.summary.analyses.triangles).toMatchObject({ supersteps: 1 });
  expect(one.summary.analyses.triangles.count).toBeGreaterThan(0);
  expect([few.tables, many.tables]).toEqual([one.tables, one.tables]);
  expect(many.summary.analyses.triangles.shards).toBe(36);
  expect(many.graphBytes / few.graphBytes).toBeLessThan(2.6);
});

test('named with ktruss, it makes no triangle pass of its own unless it is given a method', async () => {
  const stepsOf = ({ summary }) => summary.analyses.triangles.trace.map(({ step }) => step);
  await checkProperty(
    fc.asyncProperty(edgeLists(20, 100), shardCounts, fc.boolean(), async (edges, shards, cold) => {
      const results = await runJob('triangles,ktruss', toText(edges), { shards, list: true }, { cold });
      expectTriangles(results, edges);
      expect(stepsOf(results)).toEqual(['triangles.total']);
    }),
    8,
  );
  const chosen = await runJob('triangles,ktruss', toText(clique(6)), { method: 'cohen', list: true });
  expectTriangles(chosen, clique(6));
  expect(stepsOf(chosen)).toContain('triangles.bin');
});
