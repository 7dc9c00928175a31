/**
 * The triangles at each vertex, and its clustering coefficient.
 *
 * Every method orients each edge towards its end of higher degree and looks for the edge that closes each pair of a
 * vertex's out-neighbours. So a triangle is found once, hubs make no pairs, and the work is O(edges^1.5).
 */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import type { Graph } from '../../graph/graph.ts';
import { countOf } from '../../program/numbers.ts';
import { exportVertices } from '../../results/vertex-table.ts';
import type { Analysis } from '../analysis.ts';
import { checkListing, idleListing, listingOptions } from '../listing.ts';
import { countByCohen } from './cohen.ts';
import { cost } from './cost.ts';
import { type ClusteredCounts, type TriangleCounts, totalTriangles } from './credits.ts';
import { directedClustering } from './directed.ts';
import { countTriangles } from './edge-local.ts';
import { type TriangleFindings, view } from './findings.ts';
import { countByNodeIterator } from './join.ts';
import { listTriangles } from './list.ts';

export { countTriangles, type TriangleCounts };

const options = z.object(listingOptions);

const methods: Readonly<Record<string, (run: Run, graph: Graph) => Promise<ClusteredCounts>>> = {
  'edge-local': countTriangles,
  'node-iterator': countByNodeIterator,
  cohen: countByCohen,
};

/** The counts of the job's one triangle pass, which an earlier analysis may have made. */
export function sharedTriangles(run: Run, graph: Graph): Promise<TriangleCounts> {
  return run.shared<TriangleCounts>('triangles', () => countTriangles(run, graph));
}

async function withClustering(run: Run, graph: Graph, counts: TriangleCounts): Promise<ClusteredCounts> {
  if ('clustering' in counts) return counts as ClusteredCounts;
  return totalTriangles(run, { graph, cuts: counts.perVertex.cuts, known: counts.perVertex });
}

export const triangles: Analysis<z.infer<typeof options>, TriangleFindings> = {
  name: 'triangles',
  description: 'the triangles at every vertex, and its clustering coefficient',
  otherNames: ['tc', 'lcc', 'clustering', 'triangle-count'],
  methods: Object.keys(methods),
  options,
  tables: ({ list = false }) => ['triangles', list && 'triangles-list'],
  view,
  cost,
  idle: idleListing,
  needs: () => ({ direction: true, extra: 'direction' }),
  async run(run, graph, { list, 'list-limit': limit }, method): Promise<TriangleFindings> {
    const { shards, count, transitivity, perVertex, clustering } = method
      ? await methods[method](run, graph)
      : await withClustering(run, graph, await sharedTriangles(run, graph));
    if (list) {
      checkListing('triangles', count, limit);
      await listTriangles(run, graph, count);
    }
    const directed = graph.directed ? [await directedClustering(run, graph, perVertex)] : [];
    const { top } = await exportVertices(run, graph, {
      name: 'triangles',
      columns: [
        { name: 'triangles', type: 'integer', values: perVertex },
        { name: 'clustering', type: 'real', values: clustering },
        ...directed.map((values) => ({ name: 'directed_clustering', type: 'real' as const, values })),
      ],
    });
    return { shards, count, transitivity, top };
  },
  describe: ({ count, transitivity }): string =>
    `${countOf(count, 'triangle')}, transitivity ${Number(transitivity.toPrecision(4))}`,
};
