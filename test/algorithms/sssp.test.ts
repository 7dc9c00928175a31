import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { checkProperty, edgeLists, shardings, toText } from '../support/graphs.ts';
import { Model, type Row } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';

/** Ties, zeros, fractions that round, and weights too small to change a sum. */
const weightSets = fc.constantFrom([1], [0, 1], [0, 0, 0, 1, 2], [0.1, 0.2, 0.3, 0.7], [1e-17, 1e-16, 1, 2 ** 53, 3]);
const weightedRows = fc
  .tuple(edgeLists(40, 110), weightSets, fc.infiniteStream(fc.noBias(fc.nat(59))))
  .map(([edges, weights, picks]) => edges.map(([u, v]): Row => [u, v, weights[picks.next().value % weights.length]]));

test('distances match Dijkstra, and the tree depends on neither shards, placement nor line order', () =>
  checkProperty(
    fc.asyncProperty(weightedRows, shardings, fc.boolean(), fc.boolean(), async (rows, sharding, directed, cold) => {
      const options = { source: rows[0][0], directed };
      const { tables, summary } = await runJob('sssp', toText(rows), { ...options, ...sharding }, { cold });
      new Model(rows, directed).expectTree(tables.sssp, options.source);
      const reached = tables.sssp.filter(([, distance]) => distance !== 'Infinity').length;
      expect(summary.analyses.sssp).toMatchObject({ reached, exact: true, shards: sharding.shards });
      const again = await runJob('sssp', toText(rows.toReversed()), { ...options, shards: 1 });
      expect(again.tables).toEqual(tables);
      expect(again.summary.analyses.sssp.distribution).toEqual(summary.analyses.sssp.distribution);
    }),
    40,
  ));

test.each([
  [false, 900],
  [true, 900],
  [true, 0],
])('a ball around each source changes no label: directed %s, %i seconds', async (directed, workerSeconds) => {
  const random = new Random(3);
  const end = () => `${Math.floor(150 * random.fraction() ** 2)}`;
  const rows = Array.from({ length: 3000 }, (): Row => [end(), end(), random.below(40) / 10]);
  const options = { source: ['0', '149'], directed };
  const alone = await runJob('sssp', toText(rows), { ...options, shards: 1 }, { platform: { workerSeconds } });
  const sharded = await runJob('sssp', toText(rows), { ...options, shards: 2 });
  expect(alone.tables.sssp.toSorted()).toEqual(sharded.tables.sssp.toSorted());
  const first = alone.tables.sssp.filter(([source]) => source === '0').map((row) => row.slice(1));
  new Model(rows, directed).expectTree(first, '0');
});

test('without weights, or with --weight none, a distance counts hops', async () => {
  const rows: Row[] = [
    ['a', 'b', 9],
    ['b', 'c', 9],
    ['d', 'c', 9],
  ];
  const hops = [
    ['a', '0', ''],
    ['b', '1', 'a'],
    ['c', '2', 'b'],
  ];
  const unweighted = await runJob('sssp', toText(rows.map((row) => row.slice(0, 2))), { source: 'a', shards: 2 });
  expect(unweighted.tables.sssp).toEqual([...hops, ['d', '3', 'c']]);
  const ignored = await runJob('sssp', toText(rows), { source: 'a', weight: 'none', directed: true });
  expect(ignored.tables.sssp).toEqual([...hops, ['d', 'Infinity', '']]);
});

test('several sources get a tree each, and a cumulative distribution whose points are exact', async () => {
  const rows = Array.from({ length: 300 }, (_, i): Row => [`${i}`, `${i + 1}`, 1 + (i % 7) / 3]);
  const sources = Array.from({ length: 10 }, (_, i) => `${30 * i}`);
  const { tables, summary } = await runJob('sssp', toText(rows), {
    source: sources,
    directed: true,
    shards: 3,
    placement: 'clusters',
  });
  const model = new Model(rows, true);
  const within = (source: string, most: number) =>
    tables.sssp.filter((row) => row[0] === source && +row[2] <= most).length;
  for (const source of [sources[0], sources[9]]) {
    model.expectTree(
      tables.sssp.filter((row) => row[0] === source).map((row) => row.slice(1)),
      source,
    );
    for (const [, distance, vertices, fraction] of tables['sssp-cdf'].filter((row) => row[0] === source)) {
      expect([+vertices, +fraction]).toEqual([within(source, +distance), +vertices / (301 - +source)]);
    }
  }
  const found = summary.analyses.sssp;
  expect(new Set(tables['sssp-cdf'].map(([source]) => source))).toEqual(new Set(sources));
  expect(found.sources.map(({ source, reached }) => [source, reached])).toEqual(sources.map((s) => [s, 301 - +s]));
  expect(found.distribution.length).toBeGreaterThan(64);
  expect(found.distribution.length).toBeLessThanOrEqual(129);
  expect(found.distribution.at(-1)).toEqual([found.maxDistance, found.reached]);
});

test.each([
  [{}, /--source ID/],
  [{ source: 'nobody' }, /"nobody" is not a vertex/],
  [{ source: 'a,b' }, /repeat the option/],
  [{ source: '' }, /--source must be a vertex id/],
  [{ source: Array.from({ length: 101 }, (_, i) => i) }, /at most 100 sources/],
])('refuses the options %j', (options, message) =>
  expect(runJob('sssp', toText([['a', 'b']]), options)).rejects.toThrow(message),
);

test('a source may have a comma in its id', async () => {
  const { tables } = await runJob('sssp', 'from,to\n"Doe, J",b\n', { source: 'Doe, J' });
  expect(tables.sssp).toEqual([
    ['Doe, J', '0', ''],
    ['b', '1', 'Doe, J'],
  ]);
});
