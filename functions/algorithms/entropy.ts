/**
 * Vertex entropy (Tee, Parisis and Wakeman, "Vertex entropy as a critical node measure in network monitoring", 2017):
 * local measures of how much a vertex's failure matters. The 1-sphere of a vertex of degree d in t triangles has d + t
 * edges, so one triangle pass gives them all.
 */

import * as z from 'zod';
import { defineStep } from '../engine/contract.ts';
import { nothing } from '../engine/fold.ts';
import { sequence } from '../graph/arrays.ts';
import { rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherDegrees, gatherValues, type VertexValues } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import { type Cost, lightWork } from '../program/cost.ts';
import { defineState } from '../program/state.ts';
import type { View } from '../program/view.ts';
import { planVertexTable } from '../results/cost.ts';
import { exportVertices, type TopVertex } from '../results/vertex-table.ts';
import type { Analysis, Findings } from './analysis.ts';
import { countWork } from './triangles/cost.ts';
import type { ClusteredCounts } from './triangles/credits.ts';
import { sharedTriangles } from './triangles/index.ts';

const COLUMNS = ['sphere_clustering', 'entropy', 'normalized_entropy'] as const;
const savedColumns = COLUMNS.map((name) => defineState<{ values: Float64Array }>(`entropy.${name}`));

export interface EntropyFindings extends Findings {
  /** By normalized entropy. */
  readonly top: readonly TopVertex[];
}

const score = defineStep({
  name: 'entropy.score',
  async map(task, { graph, triangles }: { graph: Graph; triangles: VertexValues }): Promise<null> {
    const { from, to } = rangeOf(triangles.cuts, task.index);
    const degrees = await gatherDegrees(task, graph, sequence(from, to));
    const counts = await gatherValues(task, triangles, sequence(from, to));
    const columns = COLUMNS.map(() => new Float64Array(degrees.length));
    const [clustering, entropy, normalized] = columns;
    for (let i = 0; i < degrees.length; i++) {
      const degree = degrees[i];
      if (degree === 0) continue;
      clustering[i] = (2 * (degree + counts[i])) / (degree * (degree + 1));
      entropy[i] = Math.log2(degree) / degree;
      normalized[i] = entropy[i] / clustering[i];
    }
    for (const [i, state] of savedColumns.entries()) state.save(task, { values: columns[i] });
    return null;
  },
  reduce: nothing,
});

const view: View<EntropyFindings> = {
  title: 'Critical vertices',
  top: { title: 'Most critical vertices', measure: 'normalized entropy' },
  draw: () => ({
    lead: 'High normalized entropy flags a vertex whose neighbours have few edges among them, so that its failure matters.',
  }),
};

export const entropy: Analysis<object, EntropyFindings> = {
  name: 'entropy',
  description: "how critical every vertex is, by its neighbourhood's entropy",
  methods: ['local'],
  options: z.object({}),
  view,
  cost(run, graph): Cost {
    const [closing, totalling] = countWork(run, graph);
    const written = 8 * COLUMNS.length * graph.vertices;
    const scoring = lightWork(totalling.tasks, { moved: written + 2 * graph.vertices, written, waits: 2 });
    const table = planVertexTable(run, graph, new Array(COLUMNS.length).fill('real'), totalling.cuts);
    return { shards: closing.tasks, work: [closing, totalling, scoring, table] };
  },
  async run(run, graph): Promise<EntropyFindings> {
    const counts = await sharedTriangles(run, graph);
    const triangles = counts.perVertex;
    const owners = shardCount(triangles.cuts);
    const scored = await run.superstep(score, owners, { graph, triangles });
    const columns = COLUMNS.map((name, i) => ({
      name,
      type: 'real' as const,
      values: { cuts: triangles.cuts, saved: savedColumns[i].savedIn(scored) },
    }));
    const { top } = await exportVertices(run, graph, { name: 'entropy', columns, rankBy: COLUMNS.length - 1 });
    // More tasks may have counted than own the counts.
    return { shards: 'shards' in counts ? (counts as ClusteredCounts).shards : owners, top };
  },
  describe: ({ top }): string =>
    `most critical: ${top
      .slice(0, 3)
      .map(({ vertex }) => vertex)
      .join(', ')}`,
};
