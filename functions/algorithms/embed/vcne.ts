/**
 * Vertex-centric network embedding (Riazi and Norris, 2020): gradient ascent, for each vertex i, on the sum of
 * sigmoid(s × uᵢ · uⱼ) over its edges, where s is 1, and over fresh random negative edges, where s is -1.
 * A vertex's gradients are summed at its owner, so what travels is one vector a shard at any degree.
 */
import type { Range } from '../../graph/graph.ts';
import { mix } from '../../graph/random.ts';
import type { Measures, Method, Network, Trainer, Workspace } from './method.ts';
import { Rows, strideOf } from './rows.ts';

export const VCNE = { iterations: 50, rate: 0.1, negatives: 5 } as const;

export const vcne: Method = {
  stages: ({ iterations = VCNE.iterations }) => iterations,
  bytes: ({ dimensions, negatives = VCNE.negatives }, vertices) =>
    4 * (strideOf(dimensions) + negatives + 2) * vertices,
  start: (workspace) => new VcneTrainer(workspace),
  agree: () => ({}),
};

/** Edges of one sign, and how far along each list the pieces have come. */
export interface SignedEdges extends Network {
  readonly sign: 1 | -1;
  readonly cursors: Int32Array;
}

export const signed = (network: Network, sign: 1 | -1): SignedEdges => ({
  ...network,
  sign,
  cursors: network.offsets.slice(0, -1),
});

/** Adds the gradients along the edges to vertices below `to`. Vertex j's row is at `origin + j * own.width`. */
export function addGradients(gradients: Rows, own: Rows, edges: SignedEdges, to: number, origin: number): void {
  const { offsets, neighbours, weights, cursors, sign } = edges;
  for (let v = 0; v < own.count; v++) {
    let arc = cursors[v];
    for (; arc < offsets[v + 1] && neighbours[arc] < to; arc++) {
      const other = origin + neighbours[arc] * own.width;
      const sigmoid = 1 / (1 + Math.exp(-sign * own.dot(v, other)));
      gradients.blend(v, 1, other, sign * sigmoid * (1 - sigmoid) * (weights.length > 0 ? weights[arc] : 1));
    }
    cursors[v] = arc;
  }
}

/** For each vertex of the range, `count` others at random. They depend on the vertex, and not on its shard. */
function drawNegatives({ from, to }: Range, vertices: number, count: number, salt: number): Network {
  const offsets = Int32Array.from({ length: to - from + 1 }, (_, v) => v * count);
  const neighbours = new Int32Array((to - from) * count);
  for (let v = from; v < to; v++) {
    const start = offsets[v - from];
    for (let i = 0; i < count; i++) {
      const drawn = (v + 1 + ((mix(mix(salt + v) + i) >>> 0) % (vertices - 1))) % vertices;
      let at = start + i;
      for (; at > start && neighbours[at - 1] > drawn; at--) neighbours[at] = neighbours[at - 1];
      neighbours[at] = drawn;
    }
  }
  return { offsets, neighbours, weights: new Float32Array(0) };
}

class VcneTrainer implements Trainer {
  private readonly gradients: Rows;

  constructor(private readonly workspace: Workspace) {
    const { count, stride } = workspace.vectors.own;
    this.gradients = new Rows(workspace.arena, count, stride);
  }

  async advance(stage: number): Promise<Measures> {
    const { gradients } = this;
    const { vectors, stored, network, training } = this.workspace;
    const { graph, seed, rate = VCNE.rate, negatives = VCNE.negatives } = training;
    const count = graph.vertices > 1 ? negatives : 0;
    const drawn = drawNegatives(vectors.range, graph.vertices, count, mix(mix(seed) + stage));
    const both = [signed(network, 1), signed(drawn, -1)];
    gradients.values.fill(0);
    for await (const [{ to }, origin] of vectors.visit(stored, vectors.pieces)) {
      for (const edges of both) addGradients(gradients, vectors.own, edges, to, origin);
    }
    for (let v = 0; v < gradients.count; v++) vectors.own.blend(v, 1, gradients.at(v), rate);
    return {};
  }
}
