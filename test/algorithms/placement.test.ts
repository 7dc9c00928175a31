import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { bisect } from '../../functions/program/placement/bisect.ts';
import { toText } from '../support/graphs.ts';
import { runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';
import { keptFiles } from '../support/run-workflow.ts';

const SIDE = 56;
const SIZE = SIDE * SIDE;
const inOrder = (v: number) => v;
const scrambled = (v: number) => (v * 1777) % 3137;

/** A grid that lacks a third of its edges, so that degrees differ from street to street. */
function town(name: (v: number) => number) {
  const random = new Random(3);
  const rows = [];
  for (let v = 0; v < SIZE; v++) {
    if ((v + 1) % SIDE > 0 && random.fraction() < 0.7) rows.push([name(v), name(v + 1), 1 + random.below(3)]);
    if (v + SIDE < SIZE && random.fraction() < 0.7) rows.push([name(v), name(v + SIDE), 1 + random.below(3)]);
  }
  return rows;
}

const roads = town(scrambled);
const source = `${roads[2000][0]}`;
const stepsOf = (summary, analysis) => summary.analyses[analysis].trace.map(({ step }) => step);

test('scrambled roads are clustered, take a fraction of the supersteps, and give the same rows', async () => {
  const run = (options) => runJob('sssp,kcore,pagerank', toText(roads), { source, iterations: 3, ...options });
  const [placed, unplaced, alone] = [
    await run({ shards: 4 }),
    await run({ shards: 4, placement: 'degree' }),
    await run({ shards: 1 }),
  ];
  expect(placed.tables).toEqual(alone.tables);
  expect(placed.summary.placement.by).toBe('clusters');
  expect(placed.summary.placement.cutShare).toBeLessThan(0.04);
  expect(unplaced.summary.placement.cutShare).toBeGreaterThan(0.4);
  expect(placed.summary.analyses.sssp.supersteps).toBeLessThan(unplaced.summary.analyses.sssp.supersteps / 2);
  // Cores come first and find the clusters. The others only use them.
  expect(stepsOf(placed.summary, 'sssp')).not.toContain('place.partition');
  expect(stepsOf(placed.summary, 'pagerank')).toEqual(new Array(4).fill('pagerank.iterate'));
  expect(stepsOf(alone.summary, 'sssp')).toEqual(['sssp.relax']);
});

test('ids that follow place are enough', async () => {
  const long = Array.from({ length: 3000 }, (_, v) => [inOrder(v), v + 1 + (v % 7 === 0 ? 2 : 0)]).concat(
    Array.from({ length: 3000 }, (_, v) => [v, v + 1 + (v % 3)]),
  );
  const { summary } = await runJob('kcore', toText(long), { shards: 4 });
  expect(summary.placement.by).toBe('ids');
  expect(summary.placement.cutShare).toBeLessThan(0.01);
  expect(stepsOf(summary, 'kcore').slice(0, 4)).toEqual(['place.assign', 'place.move', 'place.build', 'kcore.peel']);
});

test('a graph with hubs pays nothing, and an expander without them a few supersteps', async () => {
  const random = new Random(9);
  const placing = async (pick) => {
    const { summary } = await runJob('kcore', toText(Array.from({ length: 12_000 }, () => [pick(), pick()])), {
      shards: 8,
    });
    expect(summary.placement.by).toBe('degree');
    return stepsOf(summary, 'kcore').filter((step) => step.startsWith('place.')).length;
  };
  expect(await placing(() => Math.floor(3000 * random.fraction() ** 4))).toBe(0);
  expect(await placing(() => random.below(3000))).toBeLessThanOrEqual(4);
});

test('updates and kept graphs use the placement that they were stored with', async () => {
  const [placed, alone] = [
    await runJob('sssp', toText(roads), { source, shards: 4, 'keep-graph': true }),
    await runJob('sssp', toText(roads), { source, shards: 1 }),
  ];
  const closed = placed.tables.sssp.filter(([, , parent], i) => parent && i % 300 === 0);
  const batch = `${closed.map(([vertex, , parent]) => `- ${parent} ${vertex}\n`).join('')}+ ${source} new 1\n+ new ${roads[9][0]} 1\n`;
  const updated = await runUpdate(placed.store, batch);
  expect(updated.tables).toEqual((await runUpdate(alone.store, batch)).tables);
  expect(updated.summary.analyses.sssp.supersteps).toBeLessThan(15);

  const again = await runJob('sssp', keptFiles(placed.store, 'input'), { source, shards: 4 }, { key: 'kept/' });
  expect(again.tables).toEqual(alone.tables);
  expect(again.summary.placement.by).toBe('clusters');
  expect(new Set(stepsOf(again.summary, 'sssp'))).toEqual(new Set(['sssp.relax']));
});

test('a grid is halved evenly, and nearly straight across', () => {
  const lists = Array.from({ length: SIZE }, (_, v) =>
    [v - SIDE, v % SIDE > 0 ? v - 1 : -1, (v + 1) % SIDE > 0 ? v + 1 : -1, v + SIDE].filter((u) => u >= 0 && u < SIZE),
  );
  const offsets = new Int32Array(SIZE + 1);
  for (const [v, list] of lists.entries()) offsets[v + 1] = offsets[v] + list.length;
  const neighbours = Int32Array.from(lists.flat());
  const grid = { offsets, neighbours, weights: neighbours.map(() => 1), work: new Float64Array(SIZE).fill(1) };
  const sides = bisect(grid, 0.5, new Random(1));
  expect(Math.abs(sides.reduce((a, b) => a + b) / SIZE - 0.5)).toBeLessThan(0.01);
  expect(lists.flatMap((list, v) => list.filter((u) => sides[u] < sides[v])).length).toBeLessThan(1.3 * SIDE);
});
