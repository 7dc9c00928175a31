import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineStep } from '../../functions/engine/contract.ts';
import { loadAdjacency, loadDirections, loadWeights } from '../../functions/graph/adjacency.ts';
import { offsetsOf, sequence } from '../../functions/graph/arrays.ts';
import { findVertices, gatherIds } from '../../functions/graph/gather.ts';
import { idAt } from '../../functions/graph/ids.ts';
import { assembleGraph } from '../../functions/ingest/assemble.ts';
import { savePiece } from '../../functions/ingest/pieces.ts';
import { RowCollector } from '../../functions/ingest/row-collector.ts';
import { simplifyBlock } from '../../functions/ingest/simplify.ts';
import { assembleWhole } from '../../functions/ingest/whole/index.ts';
import { Workshop } from '../../functions/ingest/whole/workshop.ts';
import { listsOf, loadIfOneWay, loadIncident } from '../../functions/program/lists.ts';
import { checkProperty, edgeLists, neighboursOf, shardCounts } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';
import { runProgram } from '../support/run-program.ts';

type Row = [string, string, number];

const assembly = { weights: ['least', 'total'], keep: false } as const;

const collectRows = defineStep({
  name: 'test.collect',
  async map(task, { rows, pieces, room }: { rows: Row[]; pieces: number; room?: number }) {
    const shop = room ? new Workshop(task, room, 5) : undefined;
    const collector = new RowCollector(task, true, room ?? 2, shop?.arena);
    const code = (id: string) => collector.code(Buffer.from(id), 0, Buffer.byteLength(id));
    for (const [u, v, weight] of rows.filter((_, i) => i % pieces === task.index))
      collector.addEdge(code(u), code(v), weight);
    return shop ? assembleWhole(task, collector, shop, { ...assembly, directed: true }) : savePiece(task, collector);
  },
  reduce: (reports) => reports,
});

/**
 * The stored graph: its ids in order, and each arc as [from, to, direction, least, leastIn, total, totalIn]. With `room`
 * for some rows, a lone piece builds it.
 */
function assemble(rows: Row[], pieces: number, room?: number) {
  return runProgram(async (run) => {
    const outcome = await run.superstep(collectRows, pieces, { rows, pieces, room });
    const given = { outcome, reports: outcome.result, weighted: true, directed: true };
    const { graph } = await assembleGraph(run, given, assembly);
    return run.once('read', async (reader) => {
      const all = { from: 0, to: graph.vertices };
      const ids = await gatherIds(reader, graph, sequence(0, graph.vertices));
      const names = Array.from(ids.codes, (_, i) => idAt(ids, i));
      expect(await findVertices(reader, graph, all, [...names, 'nobody'])).toEqual([...names.keys(), -1]);
      const { offsets, neighbours } = await loadAdjacency(reader, graph, all, 'both');
      const columns = [await loadDirections(reader, graph, all, 'both')];
      for (const column of ['least', 'leastIn', 'total', 'totalIn'])
        columns.push(await loadWeights(reader, graph, all, 'both', column));
      const arcs = names.flatMap((name, v) => {
        const list = neighbours.subarray(offsets[v], offsets[v + 1]);
        expect(list).toEqual(list.toSorted());
        return Array.from(list, (u, i) => [name, names[u], ...columns.map((values) => `${values[offsets[v] + i]}`)]);
      });
      for (const [ways, weights] of [[['out'], 'least'], [['in'], 'total'], [['in']], [['out', 'in'], 'total']]) {
        const request = { arcs: ways, weights };
        const incident = await loadIncident(reader, graph, all, request);
        const ofBoth = ways.map((way) => listsOf(incident, way, weights, false));
        expect(await loadIfOneWay(reader, graph, request)).toEqual(ofBoth);
      }
      return { names, arcs };
    });
  });
}

const weightedRows = edgeLists(40, 300).chain((edges) =>
  fc
    .array(fc.constantFrom(...(edges.length % 2 ? [0, 1, 65_535] : [0, 1, 2, 0.1, 0.7, 1e9 + 0.3])), {
      minLength: edges.length,
      maxLength: edges.length,
    })
    .map((weights) => edges.map(([u, v], i): Row => [u, v, weights[i]])),
);

test('the stored graph is the simple graph of the rows, whatever their order and pieces', () =>
  checkProperty(
    fc.asyncProperty(weightedRows, shardCounts, async (rows, pieces) => {
      const stored = await assemble(rows, pieces);
      const weights = (u: string, v: string) =>
        rows.flatMap((row) => (row[0] === u && row[1] === v ? [row[2]] : [])).sort((a, b) => a - b);
      const total = (values: number[]) => values.reduce((a, b) => a + b, 0);
      const neighbours = neighboursOf(rows.map(([u, v]) => [u, v]));
      const expected = [...neighbours].flatMap(([u, list]) =>
        [...list].map((v) => {
          const [out, back] = [weights(u, v), weights(v, u)];
          const direction = (out.length > 0 ? 1 : 0) + (back.length > 0 ? 2 : 0);
          return [u, v, direction, Math.min(...out), Math.min(...back), total(out), total(back)].map(String);
        }),
      );
      expect(stored.names.toSorted()).toEqual([...neighbours.keys()].sort());
      expect(stored.arcs.toSorted()).toEqual(expected.sort());
      expect(await assemble(rows.toReversed(), 1)).toEqual(stored);
      for (const room of [2, rows.length]) expect(await assemble(rows, 1, room)).toEqual(stored);
    }),
    40,
  ));

test('thousands of text ids, short and long, are told apart and found again', () => {
  const collector = new RowCollector({ reserve: () => undefined }, false);
  const ids = Array.from({ length: 6000 }, (_, i) => `${'x'.repeat(i % 40)}-${i >> 1}${'\0'.repeat(i % 2)}`);
  const bytes = Buffer.from(ids.join(''));
  const offsets = offsetsOf(Int32Array.from(ids, (id) => id.length));
  const bounds = Int32Array.from(ids.flatMap((_, i) => [offsets[i], offsets[i + 1]]));
  const codes = new Int32Array(ids.length);
  collector.codeAll(bytes, bounds, codes);
  expect(ids.map((_, i) => idAt({ ...collector.textIds, codes }, i))).toEqual(ids);
  expect(ids.map((_, i) => collector.code(bytes, bounds[2 * i], bounds[2 * i + 1]))).toEqual([...codes]);
  expect(collector.textIds.count).toBe(ids.length);
});

test('vertices are numbered by degree, then integers by value, then texts by length', async () => {
  const leaves = [
    '9',
    '10',
    '2000000000',
    'n9',
    '007',
    'n10',
    '4294967303',
    ...Array.from({ length: 300 }, (_, i) => `long-common-prefix-${i}`),
  ];
  const { names } = await assemble(
    leaves.toReversed().map((leaf) => ['0', leaf, 1]),
    3,
  );
  expect(names).toEqual([...leaves, '0']);
});

test.each([100, 100_000, 50_000_000, 2 ** 31 - 1024])('lists over %i vertices sort, with repeats merged', (vertices) =>
  checkProperty(
    fc.asyncProperty(fc.array(fc.noBias(fc.nat(vertices - 1)), { maxLength: 300, size: 'max' }), async (drawn) => {
      const vertex = vertices / 2;
      const values = drawn.filter((value) => value !== vertex);
      const part = {
        places: new Uint16Array(values.length),
        neighbours: Int32Array.from(values),
        weights: new Float32Array(0),
      };
      const spec = { vertices, weighted: false, columns: ['total' as const] };
      const { lower, higher, degrees } = simplifyBlock({ from: vertex, to: vertex + 1 }, [part, part], spec);
      const distinct = [...new Set(values)].sort((a, b) => a - b);
      expect([...lower.neighbours, ...higher.neighbours]).toEqual(distinct);
      expect(degrees.lower[0]).toBe(distinct.filter((value) => value < vertex).length);
      expect([...lower.columns[0], ...higher.columns[0]]).toEqual(
        distinct.map((value) => 2 * values.filter((other) => other === value).length),
      );
    }),
    30,
  ),
);

test('a hub that no worker can hold is refused at once, with memory that does hold it', async () => {
  const star = '0 1\n'.repeat(600_000);
  const refusal = await runJob('kcore', star, { 'worker-memory': 128 }).catch((error) => error);
  const [, enough] = /about 600000 rows.*--worker-memory to (\d+)/.exec(refusal.message) ?? [];
  const { summary } = await runJob('kcore', star, { 'worker-memory': enough });
  expect(summary).toMatchObject({ graph: { edges: 1, duplicates: 599_999 }, warnings: [] });
});
