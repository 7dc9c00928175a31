import * as z from 'zod';
import { describeSize } from '../../results/size.ts';
import { exportSmallTable } from '../../results/small-table.ts';
import { defineStepType } from '../step-type.ts';

export const info = defineStepType({
  name: 'info',
  description: "a graph's size, density and degrees",
  options: () => z.object({}),
  takesGraph: true,
  needs: () => ({ direction: true }),
  outputs: () => ({ tables: [''] }),
  async run({ run, name, source, graph: { vertices, edges, maxDegree, degrees = {}, directed } }) {
    const isolated = degrees[0] ?? 0;
    const meanDegree = (2 * edges) / vertices;
    const density = vertices > 1 ? meanDegree / (vertices - 1) : 0;
    await exportSmallTable(run, {
      name,
      columns: [
        ...['vertices', 'edges', 'isolated', 'max_degree'].map((count) => ({ name: count, type: 'integer' as const })),
        ...['mean_degree', 'density'].map((ratio) => ({ name: ratio, type: 'real' as const })),
      ],
      rows: [[vertices, edges, isolated, maxDegree, meanDegree, density]],
    });
    return { vertices, edges, arcs: source.summary.arcs, isolated, maxDegree, meanDegree, density, directed, degrees };
  },
  describe: (found) => `${describeSize(found)}, mean degree ${found.meanDegree.toFixed(1)}`,
});
