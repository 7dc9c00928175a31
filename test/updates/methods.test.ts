import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkProperty, shardings, toText } from '../support/graphs.ts';
import { batchText, type Change, copyOf, Model, type Row, runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';

const RUNS = Number(process.env.GRAPHSTEP_RUNS ?? 24);
const WEIGHTS = [[1], [0, 1], [0, 0, 1, 2, 3], [1, 2, 3, 5, 8, 40], [0.1, 0.2, 0.3], [1e-17, 1, 2 ** 53]];
const METHODS = ['joint', 'joint', 'inc', 'approx', 'approx', 'base'];

/** Draws a graph and its batches. Changes aim at the current tree, where random ones would seldom land. */
function scenario(draw: (limit: number) => number) {
  const pick = <T>(list: readonly T[]) => list[draw(list.length)];
  const weights = pick(WEIGHTS);
  const size = 3 + draw(28);
  const spell = pick([(v: number) => `${v}`, (v: number) => `v${v}`, (v: number) => (v % 2 ? `0${v}` : `${v}`)]);
  const vertex = (beyond = 0) => spell(draw(size + beyond));
  const ring = Array.from({ length: size }, (_, v): Row => [spell(v), spell((v + 1) % size), pick(weights)]);
  const chords = Array.from({ length: draw(2 * size) }, (): Row => [vertex(), vertex(), pick(weights)]);
  const batch = (tree: string[][]): Change[] =>
    Array.from({ length: 1 + draw(6) }).flatMap((): Change[] => {
      const [v, , parent] = pick(tree);
      const u = parent || vertex();
      const kinds: Change[][] = [
        [['-', u, v]],
        [['-', u, v]],
        [['+', u, v, pick(weights)]],
        [
          ['-', u, v],
          ['+', u, v, pick(weights)],
        ],
        [
          ['+', v, u, pick(weights)],
          ['-', v, u],
          ['-', v, u],
        ],
        [['+', vertex(6), vertex(6), pick(weights)]],
        [['+', vertex(), vertex(6), pick(weights)]],
        [['-', spell(0), vertex(9)]],
      ];
      return pick(kinds);
    });
  return { rows: [...ring, ...chords], source: spell(0), batch, method: () => pick(METHODS) };
}

const draws = fc.infiniteStream(fc.noBias(fc.nat())).map((stream) => (limit: number) => stream.next().value % limit);

test('sequences of batches match Dijkstra from scratch, by any mix of methods and shards', () =>
  checkProperty(
    fc.asyncProperty(draws, shardings, fc.boolean(), async (draw, { shards, placement }, directed) => {
      const { rows, source, batch, method } = scenario(draw);
      const model = new Model(rows, directed);
      const { store, tables } = await runJob('sssp', toText(rows), { source, directed, shards, placement });
      let before = tables.sssp;
      for (let number = 1; number <= 5; number++) {
        const changes = batch(before);
        const absent = changes.filter((change) => model.apply(change)).length;
        const options = { method: number === 5 ? 'joint' : method(), shards: draw(4) ? shards : 1 + draw(8) };
        const { summary, tables: after } = await runUpdate(store, batchText(changes), options, { cold: draw(4) === 0 });

        expect(summary.analyses.sssp).toMatchObject({ method: options.method, exact: options.method !== 'approx' });
        expect(summary.update).toMatchObject({ number, absent });
        expect(summary.graph).toMatchObject({ vertices: model.arcs.size, edges: model.edges });
        if (options.method === 'approx') {
          const exact = model.distances(source);
          expect(after.sssp.filter(([v, distance]) => Number(distance) > (exact.get(v) as number))).toEqual([]);
        } else model.expectTree(after.sssp, source);
        const previous = new Map(before.map(([vertex, distance]) => [vertex, distance]));
        const withPrevious = after.sssp.map((row) => [...row, previous.get(row[0]) ?? 'Infinity']);
        expect(after['sssp-changes']).toEqual(withPrevious.filter((row) => row[1] !== row[3]));
        before = after.sssp;
      }
    }),
    RUNS,
  ));

test('the exact methods give the same rows, and joint takes no more supersteps than inc', () =>
  checkProperty(
    fc.asyncProperty(draws, shardings, fc.boolean(), async (draw, { shards, placement }, directed) => {
      const { rows, source, batch } = scenario(draw);
      const { store, tables } = await runJob('sssp', toText(rows), { source, directed, shards, placement });
      if (draw(3) === 0) await runUpdate(store, batchText(batch(tables.sssp)), { method: 'approx' });
      const text = batchText([...batch(tables.sssp), ...batch(tables.sssp)]);
      const joint = await runUpdate(copyOf(store), text);
      const inc = await runUpdate(copyOf(store), text, { method: 'inc' });
      const base = await runUpdate(store, text, { method: 'base', shards: 1 });
      expect(joint.tables).toEqual(base.tables);
      expect(inc.tables).toEqual(base.tables);
      expect(joint.summary.analyses.sssp.supersteps).toBeLessThanOrEqual(inc.summary.analyses.sssp.supersteps);
    }),
    RUNS / 2,
  ));

const ring = Array.from({ length: 24 }, (_, i): Row => [`${(i * 7) % 24}`, `${((i + 1) * 7) % 24}`, 1]);

test.each(['joint', 'inc'])('%s ends when a cycle across shards is cut off from the source', async (method) => {
  const { store } = await runJob('sssp', toText([['s', '0', 1], ...ring]), { source: 's', shards: 5 });
  const { summary, tables } = await runUpdate(store, '- s 0\n', { method });
  expect(tables.sssp.filter(([, distance]) => distance !== 'Infinity')).toEqual([['s', '0', '']]);
  expect(summary.analyses.sssp.supersteps).toBeLessThanOrEqual(14);
});

test('approx keeps a cut-off cycle alive, says that it is not exact, and an empty exact batch mends it', async () => {
  const { store } = await runJob('sssp', toText([['s', '0', 1], ...ring]), { source: 's', shards: 3 });
  const { summary } = await runUpdate(store, '- s 0\n', { method: 'approx' });
  expect(summary.analyses.sssp).toMatchObject({ exact: false, reached: 25, changed: 1 });
  expect(summary.warnings).toEqual([expect.stringContaining('not exact')]);
  expect((await runUpdate(store, '')).summary.analyses.sssp).toMatchObject({ exact: true, reached: 1, changed: 24 });
});

test.each(['joint', 'inc'])('%s marks no vertex that has another parent as near, nor its subtree', async (method) => {
  const rows = [['s', 'a', 1], ['s', 'b', 1], ['a', '0', 1], ['b', '0', 1], ...ring];
  const { store } = await runJob('sssp', toText(rows), { source: 's', directed: true, shards: 4 });
  const { summary, tables } = await runUpdate(store, '- s a\n', { method });
  expect(tables.sssp).toContainEqual(['0', '2', 'b']);
  expect(summary.analyses.sssp.trace.reduce((count, { marked }) => count + marked, 0)).toBe(1);
});

test('joint corrects while marks are still on their way', async () => {
  const chain = (name: string, weight: number) =>
    Array.from(
      { length: 12 },
      (_, i): Row => [i ? `${((i - 1) * 5) % 12}${name}` : 's', `${(i * 5) % 12}${name}`, weight],
    );
  const rows = [...chain('a', 100), ...chain('b', 2)];
  const { store } = await runJob('sssp', toText(rows), { source: 's', directed: true, shards: 8 });
  const supersteps = async (method: string) =>
    (await runUpdate(copyOf(store), '- s 0a\n+ s 0b 1\n', { method })).summary.analyses.sssp.supersteps;
  expect(await supersteps('joint')).toBeLessThan(0.7 * (await supersteps('inc')));
});

test('an update wakes only the shards that it affects', async () => {
  const path = Array.from({ length: 400 }, (_, i): Row => [`${i}`, `${i + 1}`, 2]);
  const { store } = await runJob('sssp', toText(path), { source: '0', shards: 8 });
  const { summary, tables } = await runUpdate(store, '+ 380 382 1\n');
  expect(tables['sssp-changes']).toHaveLength(19);
  const tasks = [...summary.ingest.trace, ...summary.analyses.sssp.trace].map((superstep) => superstep.tasks);
  expect(Math.max(...tasks)).toBe(1);
});

test('every source of a run is kept current', async () => {
  const sources = ring.slice(0, 9).map(([vertex]) => vertex);
  const { store } = await runJob('sssp', toText(ring), { source: sources, shards: 3 });
  const model = new Model(ring, false);
  const changes: Change[] = [
    ['-', '0', '7'],
    ['+', '3', 'new', 0],
    ['+', 'new', '9', 2],
  ];
  for (const change of changes) model.apply(change);
  const { tables } = await runUpdate(store, batchText(changes));
  for (const source of sources) {
    model.expectTree(
      tables.sssp.filter((row) => row[0] === source).map((row) => row.slice(1)),
      source,
    );
  }
  expect(tables['sssp-changes'].filter((row) => row[1] === 'new').map(([source]) => source)).toEqual(
    sources.toSorted(),
  );
});
