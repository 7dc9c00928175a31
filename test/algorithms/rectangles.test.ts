import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ExactSum } from '../../functions/algorithms/rectangles/count.ts';
import { checkProperty, type Edge, edgeLists, neighboursOf, shardCounts, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

/** Every 4-cycle, from its least vertex towards the lesser of that one's two neighbours. */
function bruteForce(edges: Edge[]) {
  const neighbours = neighboursOf(edges);
  const cycles: string[][] = [];
  for (const [a, near] of neighbours) {
    for (const b of near) {
      for (const c of neighbours.get(b) ?? []) {
        for (const d of near) if (a < b && a < c && b < d && neighbours.get(c)?.has(d)) cycles.push([a, b, c, d]);
      }
    }
  }
  return cycles.sort();
}

/** Turns and flips a row into that form, which keeps its cycle order. */
function fromLeast(row: string[]) {
  const start = row.indexOf(row.toSorted()[0]);
  const [a, b, c, d] = [...row.slice(start), ...row.slice(0, start)];
  return b < d ? [a, b, c, d] : [a, d, c, b];
}

function expectRectangles({ summary, tables }, edges: Edge[]) {
  const cycles = bruteForce(edges);
  expect(summary.analyses.rectangles.count).toBe(`${cycles.length}`);
  expect(tables['rectangles-list'].map(fromLeast).sort()).toEqual(cycles);
}

/** Every one of `left` vertices joined to every one of `right` others. */
const biclique = (left: number, right: number) =>
  Array.from({ length: left * right }, (_, i): Edge => [`${i % left}`, `${left + Math.floor(i / left)}`]);

test('the count and the list match brute force on any number of shards, warm or cold', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(30, 120), shardCounts, fc.boolean(), async (edges, shards, cold) => {
      const results = await runJob('rectangles', toText(edges), { shards, list: true }, { cold });
      expectRectangles(results, edges);
      expect(results.summary.shards).toBe(shards);
    }),
    25,
  ));

test('tasks save their place when time is short, within one vertex too', async () => {
  const edges: Edge[] = [...biclique(4, 18), ['0', '1'], ['5', '6'], ['6', '7']];
  const harness = { platform: { workerSeconds: 0 } };
  const results = await runJob('rectangles', toText(edges), { shards: 3, list: true }, harness);
  expectRectangles(results, edges);
  expect(results.summary.analyses.rectangles.supersteps).toBeGreaterThan(1);
  expect(results.summary.tables['rectangles-list'].parts.length).toBeGreaterThan(20);
});

test('billions of rectangles are counted without being listed, and their list is refused', async () => {
  const text = toText(biclique(2, 100_000));
  const { summary, tables } = await runJob('rectangles', text, { shards: 2 });
  expect(summary.analyses.rectangles.count).toBe('4999950000');
  expect(tables).toEqual({});
  await expect(runJob('rectangles', text, { list: true })).rejects.toThrow(/4,999,950,000 rows.*--list-limit/);
});

test('sums stay exact past 2^53', () => {
  const sum = new ExactSum();
  for (let i = 0; i < 9; i++) sum.add(2 ** 51 + 1);
  expect(sum.total).toBe(9n * (2n ** 51n + 1n));
});
