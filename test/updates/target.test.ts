import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkProperty, edgeLists, shardings, toText } from '../support/graphs.ts';
import { batchText, type Change, Model, type Row, readSnapshotTables, runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';

/** Checks that the table is a shortest path, or that there is none and the run said so. Returns its vertices. */
function expectPath(model: Model, source: string, target: string, { summary, tables }) {
  const distances = model.distances(source);
  const rows = tables['sssp-path'].toSorted((a, b) => a[0] - b[0]);
  const vertices: string[] = rows.map((row) => row[1]);
  const isReached = distances.get(target) < Infinity;
  expect([vertices[0], vertices.at(-1)]).toEqual(isReached ? [source, target] : [undefined, undefined]);
  expect(rows).toEqual(vertices.map((v, step) => [`${step}`, v, `${distances.get(v)}`]));
  for (let i = 1; i < rows.length; i++)
    expect(+rows[i - 1][2] + model.weight(vertices[i - 1], vertices[i])).toBe(+rows[i][2]);
  const found = isReached && { distance: distances.get(target), hops: rows.length - 1, vertices };
  expect(summary.analyses.sssp.paths).toEqual([{ source, target, ...found }]);
  expect(summary.warnings.some((warning) => warning.startsWith('There is no path'))).toBe(!isReached);
  return vertices;
}

test('the path to a target is a shortest one, also after batches that cut it and lead round by a new vertex', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(16, 40), shardings, fc.boolean(), async (edges, sharding, directed) => {
      const rows = edges.map(([u, v], i): Row => [u, v, (i * 7) % 4]);
      const [source, target] = [edges[0][0], edges.at(-1)[1]];
      const model = new Model(rows, directed);
      const first = await runJob('sssp', toText(rows), { source, target, directed, ...sharding });
      const path = expectPath(model, source, target, first);
      const cut: Change[] = [['-', path.at(-2) ?? source, target]];
      const detour: Change[] = [
        ['+', source, 'new', 0],
        ['+', 'new', target, 1],
      ];
      for (const changes of [cut, detour]) {
        for (const change of changes) model.apply(change);
        expectPath(model, source, target, await runUpdate(first.store, batchText(changes)));
      }
      expect((await readSnapshotTables(first.store, 0)).tables['sssp-path']).toEqual(first.tables['sssp-path']);
    }),
    8,
  ));

test('several sources each have a path, and a long one pauses and is shortened in the summary', async () => {
  const chain = toText(Array.from({ length: 60 }, (_, v) => [v, v + 1]));
  const options = { source: ['0', '59', '60'], target: '59', directed: true };
  const { summary, tables } = await runJob('sssp', chain, options, { cold: true, platform: { workerSeconds: 0 } });
  const steps = Array.from({ length: 60 }, (_, v) => ['0', `${v}`, `${v}`, `${v}`]);
  expect(tables['sssp-path']).toEqual([...steps, ['59', '0', '59', '0']].sort());
  expect(summary.analyses.sssp.paths.map(({ vertices }) => vertices?.length)).toEqual([40, 1, undefined]);
  expect(summary.warnings).toEqual(['There is no path that follows the arcs from 60 to 59.']);
});

test('an unknown target is refused', () =>
  expect(runJob('sssp', 'a b\nb c\n', { source: 'a', target: 'd' })).rejects.toThrow('The target "d" is not a vertex'));
