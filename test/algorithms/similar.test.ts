import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Best, noMatches } from '../../functions/algorithms/similar/best.ts';
import { indexCandidates, MatchSearch } from '../../functions/algorithms/similar/search.ts';
import { offsetsOf } from '../../functions/graph/arrays.ts';
import { checkProperty, type Edge, edgeLists, neighboursOf, shardCounts, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const withHubs = (edges: Edge[], hubs: number) =>
  edges.flatMap((edge, i): Edge[] => (hubs > 0 ? [edge, [edge[0], `hub${i % hubs}`], [edge[1], 'hub0']] : [edge]));

test('each vertex gets its best matches, and the same ones on any shards', () =>
  checkProperty(
    fc.asyncProperty(
      edgeLists(70, 70),
      fc.nat(3),
      fc.constantFrom(1, 2, 5, 99),
      shardCounts,
      async (plain, hubs, top, shards) => {
        const edges = withHubs(plain, hubs);
        const { summary, tables } = await runJob('similar', toText(edges), { top, shards });
        const neighbours = neighboursOf(edges);
        const match = (u: string, v: string) => {
          const common = [...neighbours.get(u)].filter((w) => neighbours.get(v).has(w)).length;
          return [common / (neighbours.get(u).size + neighbours.get(v).size - common), common];
        };
        const best = (matches: number[][]) => matches.sort((a, b) => b[0] - a[0] || b[1] - a[1]);
        const vertices = [...neighbours.keys()];
        expect(tables.similar.map((row) => row.slice(2).map(Number))).toEqual(
          tables.similar.map(([u, v]) => match(u, v)),
        );
        expect(new Set(tables.similar.map(String)).size).toBe(summary.analyses.similar.pairs);
        expect(
          vertices.map((u) => best(tables.similar.filter((row) => row[0] === u).map(([, v]) => match(u, v)))),
        ).toEqual(
          vertices.map((u) =>
            best(
              vertices
                .filter((v) => v !== u)
                .map((v) => match(u, v))
                .filter(([, common]) => common > 0),
            ).slice(0, top),
          ),
        );
        expect((await runJob('similar', toText(edges), { top, shards: 1 })).tables).toEqual(tables);
      },
    ),
    16,
  ));

/** Searches for the matches of vertex 0 among vertices with those lists. */
function searchAmong(lists: number[][], limit: number) {
  const offsets = offsetsOf(Int32Array.from(lists, (list) => list.length));
  const piece = { from: 0, to: lists.length, offsets, neighbours: Int32Array.from(lists.flat()) };
  const [best, matches] = [new Best(3), noMatches(3)];
  const search = new MatchSearch(indexCandidates(10_000, piece), best);
  const isWhole = search.search(0, Int32Array.from(lists[0]), limit, () => best.load(matches, 0));
  best.store(matches, 0);
  return { isWhole, work: search.work, scores: [...matches.scores] };
}

test('the leaves of hubs do not all meet', () => {
  const { work, ...found } = searchAmong(Array(5000).fill([9997, 9998, 9999]), Infinity);
  expect(found).toEqual({ isWhole: true, scores: [1, 1, 1] });
  expect(work).toBeLessThan(100);
});

test('a search that reaches its limit says so, and its scores are still right', () => {
  const lists = [[9997, 9998, 9999], ...Array.from({ length: 5000 }, (_, i) => [6000, 6001, 9997 + (i % 3)])];
  const { work, ...found } = searchAmong(lists, 500);
  expect(found).toEqual({ isWhole: false, scores: [0.2, 0.2, 0.2] });
  expect(work).toBeLessThan(520);
  expect(searchAmong(lists, Infinity).isWhole).toBe(true);
});
