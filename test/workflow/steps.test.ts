import { describe, expect, it } from 'vitest';
import { generators } from '../../functions/generate/generators.ts';
import { weightsFor } from '../../functions/generate/models.ts';
import { checkProperty } from '../support/graphs.ts';
import { runWorkflow } from '../support/run-workflow.ts';
import { properties } from './references.ts';

/** A 4-clique with a tail, and a triangle apart. */
const edges = 'source target\na b\na c\na d\nb c\nb d\nc d\nd e\nx y\ny z\nz x\n';

describe('workflow steps', () => {
  it.each(Object.entries(properties))('%s', (_, property) => checkProperty(property, 2));

  it.each([
    ['rmat', { scale: 5, 'edge-factor': 3 }],
    ['kronecker', { scale: 5 }],
    ['lognormal', { vertices: 30, mu: 1 }],
  ])('generate makes the rows of the model %s', async (model, options) => {
    const step = { type: 'generate', model, ...options, seed: 4, weighted: true, directed: true };
    const { tables, summary } = await runWorkflow([step], {}, { shards: 3 });
    const ends = generators
      .find(({ name }) => name === model)
      ?.model(options, 4)
      .chunk(0) as Int32Array;
    const sums = new Map<string, number>();
    for (const [row, weight] of weightsFor(4, ends).entries()) {
      const key = `${ends.subarray(2 * row, 2 * row + 2)}`;
      if (ends[2 * row] !== ends[2 * row + 1]) sums.set(key, (sums.get(key) ?? 0) + weight);
    }
    expect(tables.generate.map(String).sort()).toEqual([...sums].map(String).sort());
    expect(summary.graph.rows).toBe(ends.length / 2);
  });

  it('keeps apart two steps of one analysis, and what they share about different graphs, on cold workers', async () => {
    const steps = [
      { type: 'ktruss', name: 'truss', k: 4 },
      { type: 'triangles', name: 'all', list: true },
      { type: 'triangles', name: 'dense', graph: 'truss' },
      { type: 'kcore', name: 'core', k: 2 },
      { type: 'components', graph: 'core' },
    ];
    const { tables, summary } = await runWorkflow(steps, { edges }, { shards: 2 }, { cold: true });
    expect(Object.keys(tables).sort()).toEqual(['all', 'all-list', 'components', 'core', 'dense', 'truss']);
    expect([summary.analyses.all.count, summary.analyses.dense.count].map(Number)).toEqual([5, 4]);
    expect(tables.components.map(([vertex]) => vertex).join('')).toBe('abcdxyz');
    expect(summary.graph.degrees).toEqual({ 1: 1, 2: 3, 3: 3, 4: 1 });
    expect(summary.analyses.core).toMatchObject({ type: 'kcore', graph: 'input', maxCore: 3 });
    expect(summary.analyses.core.outputs).toEqual([
      { kind: 'graph', name: 'core', vertices: 7, edges: 9, directed: false, weighted: false },
      {
        kind: 'table',
        name: 'core',
        columns: [
          { name: 'vertex', type: 'text' },
          { name: 'core', type: 'integer' },
          { name: 'component', type: 'text' },
        ],
        rows: 7,
        location: { file: 'core.csv', prefix: 'runs/run/core/' },
      },
    ]);
  });

  it("takes an analysis's selection as its graph, and leaves that out of the summary", async () => {
    const steps = [
      { type: 'sphere', center: 'e', radius: 2 },
      { type: 'degrees', graph: 'sphere' },
    ];
    const { tables, summary } = await runWorkflow(steps, { edges }, { shards: 2 });
    expect(tables.degrees.join(' ')).toBe('a,3 b,3 c,3 d,4 e,1');
    expect(summary.analyses.sphere).not.toHaveProperty('selection');
  });

  it('ranks a coarse graph by its summed weights, unless told not to', async () => {
    const teams = 'vertex,team\na,hub\nb,hub\nc,big\nd,hub\ne,small\n';
    const steps = [
      { type: 'coarsen', labels: 'teams' },
      { type: 'pagerank', name: 'heavy', graph: 'coarsen' },
      { type: 'pagerank', name: 'even', graph: 'coarsen', weighted: false },
    ];
    const { tables, summary } = await runWorkflow(steps, { edges, teams });
    const ratio = (rows: string[][]) => Number(rows[0][1]) / Number(rows[2][1]);
    // Each leaf gets 0.05, and its share of 0.85 of the hub's 18/37.
    expect(ratio(tables.heavy)).toBeCloseTo((0.05 + 0.75 * 0.85 * (18 / 37)) / (0.05 + 0.25 * 0.85 * (18 / 37)), 4);
    expect(ratio(tables.even)).toBeCloseTo(1, 9);
    expect(tables.coarsen).toBeUndefined();
    expect(summary.warnings).toEqual(['Step coarsen: teams has no label for 3 of the 8 vertices. They were left out.']);
  });

  it.each([
    [
      { type: 'subgraph', vertices: 'side' },
      'Step subgraph: its graph would have no vertices: no row of side has an id of the graph',
    ],
    [{ type: 'cdf', table: 'side', column: 'age' }, 'Step cdf: side has no column "age". It has: id, name.'],
    [{ type: 'cdf', table: 'side', column: 'name' }, 'Step cdf: side: "Ada" in name is not a number.'],
    [{ type: 'pagerank', weighted: true }, 'Step pagerank: "weighted" is true, but input has no weights.'],
  ])('names the step that cannot go on (%#)', async (step, message) => {
    await expect(runWorkflow([step], { edges, side: 'id,name\n1,Ada\n' })).rejects.toThrow(message);
  });
});
