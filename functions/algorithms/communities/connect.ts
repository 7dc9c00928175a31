import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import { defineComponents } from '../components/connect.ts';

/**
 * Splits each community into its connected parts, and labels each part with its highest vertex. A vertex that moves
 * can leave its community in pieces, and to part those never lowers modularity.
 */
export const connectedParts = defineComponents<VertexValues>({
  name: 'communities.connect',
  weights: 'total',
  async edges({ task, args, shard }) {
    const labels = await gatherValues<Int32Array>(task, args, shard.vertices);
    const { weights } = shard.higher;
    return (u, v, arc) => labels[u] === labels[v] && (!weights || weights[arc] > 0);
  },
});
