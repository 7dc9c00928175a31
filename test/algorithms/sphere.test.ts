import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RunningTask } from '../../functions/engine/task.ts';
import { checkProperty, type Edge, edgeLists, neighboursOf, shardCounts, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

function sphereOf(neighbours: Map<string, Set<string>>, center: string, radius: number) {
  const inside = new Set([center]);
  for (let hop = 0; hop < radius; hop++) for (const u of [...inside]) for (const v of neighbours.get(u)) inside.add(v);
  const edges = [...inside].flatMap((u) =>
    [...neighbours.get(u)].filter((v) => inside.has(v) && u < v).map((v) => [u, v]),
  );
  return { row: [center, `${inside.size}`, `${edges.length}`], edges: edges.sort() };
}

test('every sphere has the size that a search finds, in one wave or in many', () =>
  checkProperty(
    fc.asyncProperty(
      edgeLists(110, 140),
      fc.noBias(fc.integer({ min: 1, max: 4 })),
      fc.constantFrom(1, 2, 3, 99),
      fc.constantFrom(0, 900),
      async (edges, shards, radius, workerSeconds) => {
        const { tables } = await runJob('sphere', toText(edges), { shards, radius }, { platform: { workerSeconds } });
        const neighbours = neighboursOf(edges);
        expect(tables.sphere).toEqual(
          [...neighbours.keys()].map((center) => sphereOf(neighbours, center, radius).row).sort(),
        );
      },
    ),
    24,
  ));

test('one sphere comes with its edges, and entropy follows from the 1-spheres', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(40, 70), shardCounts, fc.integer({ min: 1, max: 3 }), async (edges, shards, radius) => {
      const [[center]] = edges;
      const { summary, tables } = await runJob('sphere,entropy', toText(edges), { shards, radius, center });
      const neighbours = neighboursOf(edges);
      const expected = sphereOf(neighbours, center, radius);
      expect(tables.sphere).toEqual([expected.row]);
      expect(tables['sphere-edges'].map((edge) => edge.sort()).sort()).toEqual(expected.edges);

      expect(tables.entropy).toHaveLength(neighbours.size);
      for (const [vertex, ...values] of tables.entropy) {
        const d = neighbours.get(vertex).size;
        const clustering = (2 * sphereOf(neighbours, vertex, 1).edges.length) / (d * (d + 1));
        const wanted = d === 0 ? [0, 0, 0] : [clustering, Math.log2(d) / d, Math.log2(d) / d / clustering];
        expect(values.map(Number)).toEqual(wanted.map((value) => expect.closeTo(value, 12)));
      }
      expect(summary.analyses.entropy.top[0].value).toBe(Math.max(...tables.entropy.map((row) => +row[3])));
    }),
    16,
  ));

test('waves grow while spheres stay small', async () => {
  const ring = Array.from({ length: 30_000 }, (_, i): Edge => [`${i}`, `${(i + 1) % 30_000}`]);
  const { summary, tables } = await runJob('sphere', toText(ring), { shards: 2, radius: 2, 'worker-memory': 160 });
  expect(new Set(tables.sphere.map((row) => `${row.slice(1)}`))).toEqual(new Set(['5,4']));
  const waves = summary.analyses.sphere.trace.flatMap((entry) => entry.centres ?? []);
  expect(waves.length).toBeGreaterThan(1);
  expect(waves.length).toBeLessThan(5);
});

test('a missing radius and an unknown centre are refused by name', async () => {
  await expect(runJob('sphere', '1 2\n')).rejects.toThrow(/needs --radius/);
  await expect(runJob('sphere', '1 2\n', { radius: 1, center: '01' })).rejects.toThrow(/center "01" is not a vertex/);
});

test('a wave of many groups goes on from the group at which it paused', async () => {
  const edges = Array.from({ length: 400 }, (_, i): Edge => [`${i % 200}`, `${(i * 7 + (i >> 3)) % 200}`]);
  const run = () => runJob('sphere', toText(edges), { shards: 3, radius: 2 });
  const whole = await run();
  // Waves are sized by the time limit, so it stays long, and the clock is said to have run out.
  const spy = vi.spyOn(RunningTask.prototype, 'shouldYield').mockReturnValue(true);
  onTestFinished(() => spy.mockRestore());
  const paused = await run();
  expect(paused.summary.analyses.sphere.supersteps).toBeGreaterThan(whole.summary.analyses.sphere.supersteps);
  expect(paused.tables).toEqual(whole.tables);
});

test('the list has every vertex of every sphere, or of one, with its distance', () =>
  checkProperty(
    fc.asyncProperty(
      edgeLists(80, 100),
      fc.noBias(fc.integer({ min: 1, max: 4 })),
      fc.constantFrom(1, 2, 3),
      fc.constantFrom(0, 900),
      fc.constantFrom(false, false, true),
      async (edges, shards, radius, workerSeconds, isOne) => {
        const options = { shards, radius, list: true, center: isOne ? edges[0][0] : undefined };
        const { tables } = await runJob('sphere', toText(edges), options, { platform: { workerSeconds } });
        const neighbours = neighboursOf(edges);
        const rows = (isOne ? [edges[0][0]] : [...neighbours.keys()]).flatMap((center) => {
          const hops = new Map([[center, 0]]);
          for (const [u, hop] of hops)
            for (const v of neighbours.get(u)) if (hop < radius && !hops.has(v)) hops.set(v, hop + 1);
          return [...hops].map(([vertex, hop]) => [center, vertex, `${hop}`]);
        });
        expect(tables['sphere-list']).toEqual(rows.sort());
      },
    ),
    12,
  ));

test('a list that is too long is refused', () =>
  expect(runJob('sphere', 'a b\nb c\n', { radius: 1, list: true, 'list-limit': 6 })).rejects.toThrow('have 7 rows'));

test('a list that is too long is left out with a warning, if --list may be meant for another analysis', async () => {
  const options = { radius: 1, list: true, 'list-limit': 6 };
  const { tables, summary } = await runJob('triangles,sphere', 'a b\nb c\nc a\n', options);
  expect(Object.keys(tables).filter((name) => name.includes('list'))).toEqual(['triangles-list']);
  expect(summary.warnings).toEqual([expect.stringMatching(/^sphere-list was not written.*have 9 rows/)]);
});
