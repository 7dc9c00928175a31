/** The two analyses whose definitions are LDBC's own. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arcsOf, checkProperty, edgeLists, neighboursOf, shardings, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

/** Integers of every sign and width. */
const integerId = (v: number) => `${[v, -v, v + 2 ** 40][v % 3]}`;
const integerEdges = fc.array(fc.tuple(...[0, 1].map(() => fc.noBias(fc.nat(24)).map(integerId))), {
  minLength: 1,
  maxLength: 60,
  size: 'max',
});

test('cdlp matches its definition', () =>
  checkProperty(
    fc.asyncProperty(
      integerEdges,
      shardings,
      fc.boolean(),
      fc.integer({ min: 1, max: 4 }),
      async (edges, sharding, directed, iterations) => {
        const arcs = [...arcsOf(edges, directed)].flatMap(([u, heads]) => [...heads].map((v) => [u, v]));
        let labels = new Map(edges.flat().map((v) => [v, v]));
        for (let i = 0; i < iterations; i++) {
          const next = [...labels].map(([v, own]) => {
            const votes = arcs.filter((arc) => arc.includes(v)).map(([a, b]) => labels.get(a === v ? b : a));
            const count = (label: string) => votes.filter((vote) => vote === label).length;
            return [v, votes.toSorted((a, b) => count(b) - count(a) || +a - +b)[0] ?? own] as const;
          });
          labels = new Map(next);
        }
        const { tables } = await runJob('communities', toText(edges), {
          ...sharding,
          method: 'cdlp',
          directed,
          iterations,
        });
        expect(tables.communities).toEqual([...labels].sort());
      },
    ),
    12,
  ));

test('--iterations beside another analysis does not choose cdlp', async () => {
  const { summary } = await runJob('pagerank,communities', 'a b\nb c\n', { iterations: 2 });
  expect([summary.analyses.communities.method, summary.warnings]).toEqual(['louvain', []]);
});

test('directed clustering matches its definition', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(14, 90), fc.integer({ min: 1, max: 5 }), async (edges, shards) => {
      const { tables } = await runJob('triangles', toText(edges), { shards, directed: true });
      const arcs = arcsOf(edges, true);
      const expected = [...neighboursOf(edges)].map(([v, around]) => {
        const among = [...around].flatMap((u) => [...arcs.get(u)].filter((w) => around.has(w)));
        return [v, `${among.length / (around.size * (around.size - 1)) || 0}`];
      });
      expect(tables.triangles.map((row) => [row[0], row[3]])).toEqual(expected.sort());
    }),
    12,
  ));
