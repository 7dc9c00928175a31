/** The parts of the edge table that ktruss does not use, through an analysis that does. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as z from 'zod';
import { findCores } from '../../functions/algorithms/kcore/index.ts';
import { analyses } from '../../functions/algorithms/registry.ts';
import { exportEdges } from '../../functions/results/edge-table.ts';
import { runJob } from '../support/run-job.ts';

const edges = {
  name: 'edges',
  methods: ['export'],
  options: z.object({}),
  needs: () => ({ direction: true, weights: 'total', weightsByDefault: true }),
  async run(run, graph) {
    const { cores } = await findCores(run, graph);
    const columns = [
      { name: 'weight', type: 'real', of: 'graph', weight: 'total' },
      { name: 'source_core', type: 'integer', of: 'source', values: cores },
      { name: 'target_core', type: 'integer', of: 'target', values: cores },
    ];
    return { shards: 1, ...(await exportEdges(run, graph, { name: 'edges', columns, keepDirection: true })) };
  },
};

beforeAll(() => void (analyses as object[]).push(edges));
afterAll(() => void (analyses as object[]).pop());

const text = 'source target weight\nb a 1\na b 2\na b 0.5\nc b 4\nc a 8\nd a 16\n';

test.each([
  [{ undirected: true }, ['a,b,3.5,2,2', 'a,c,8,2,2', 'a,d,16,2,1', 'b,c,4,2,2']],
  [{ directed: true }, ['a,b,2.5,2,2', 'b,a,1,2,2', 'c,a,8,2,2', 'c,b,4,2,2', 'd,a,16,1,2']],
])('weights and the values of the ends follow the direction of a row: %o', async (options, expected) => {
  for (const shards of [1, 3]) {
    const { summary, tables } = await runJob('edges', text, { ...options, shards });
    expect(tables.edges.map((row) => row.join())).toEqual(expected);
    expect(summary.analyses.edges.rows).toBe(expected.length);
  }
});
