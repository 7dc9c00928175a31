/** Which placement suits a graph, from what ingest measured of it. */
import { sum } from '../../engine/fold.ts';
import { likelyCutShare } from '../../graph/gaps.ts';
import type { Graph, PlacedBy } from '../../graph/graph.ts';
import type { Traffic } from '../cost.ts';

/** A smaller graph takes few supersteps however it is cut. */
const LEAST_VERTICES = 1000;
/** Of the share that a random cut has, the most that a placement may cut and still be worth making. */
const WORTHWHILE = 0.45;
/** An order that cuts no more than this of a road network, on 8 shards, is too good for clusters to repay. */
const GOOD_CUT = 0.03;
/** A road network or a mesh has a low mean degree, and next to no arcs at hubs. */
const SPATIAL = { mostMeanDegree: 16, mostHubShare: 0.03 } as const;

/** A round of contraction leaves about so much of a road network. */
const CONTRACTED = 0.22;

/** Measured: what is left of a pass's bytes after a round of contraction, whose edges have weights. */
const CONTRACTED_BYTES = 0.5;

/** The supersteps of placing: those that find clusters, two loads that make the copy, and last one that brings results back. */
export function placingLoads(graph: Graph, by: PlacedBy, shards: number): Traffic[] {
  if (by === 'degree') return [];
  const [{ vertices }, arcs] = [graph, 2 * graph.edges];
  const size = vertices + arcs;
  const exchange = (supersteps: number, seconds: number, moved: number, mail = moved / 4): Traffic => ({
    supersteps,
    seconds,
    moved,
    mail,
    written: 0.4 * moved,
  });
  const rounds = by === 'clusters' ? Math.ceil(Math.log(shards) / -Math.log(CONTRACTED)) : 0;
  const contracting = (_: unknown, round: number): Traffic =>
    exchange(3, 1e-7 * size * CONTRACTED_BYTES ** round, 6.5 * size * CONTRACTED_BYTES ** round);
  return [
    ...Array.from({ length: rounds }, contracting),
    // One worker partitions, so this is as long as if every task did.
    ...(rounds > 0 ? [{ seconds: 4e-6 * size * CONTRACTED ** rounds * shards, moved: 0, gets: 0 }] : []),
    { seconds: 1e-7 * vertices * (1 + rounds), moved: vertices * (2 + rounds * shards), waits: 1 + rounds },
    {
      ...exchange(2, 6e-8 * arcs + 3e-7 * vertices, (graph.weighted ? 3.6 : 1.6) * arcs + vertices * (10 + shards)),
      waits: 2,
    },
    exchange(2, 1e-7 * vertices, 5 * vertices),
  ];
}

/** A placement, and the share of edges that it is likely to cut. */
export interface Choice {
  readonly by: PlacedBy;
  readonly cutShare: number;
}

export const randomCutShare = (shards: number): number => 1 - 1 / shards;

export function looksSpatial({ vertices, edges, degrees }: Graph): boolean {
  const mean = (2 * edges) / Math.max(1, vertices - (degrees?.[0] ?? 0));
  if (!degrees || mean > SPATIAL.mostMeanDegree) return false;
  const atHubs = sum(Object.entries(degrees).map(([degree, count]) => (+degree > 3 * mean + 3 ? +degree * count : 0)));
  return atHubs <= SPATIAL.mostHubShare * 2 * edges;
}

/** The better of the two orders that the graph already has. A graph of format 1 has only the one. */
export function chooseOrder({ gaps, vertices }: Graph, shards: number): Choice {
  const even = randomCutShare(shards);
  if (!gaps) return { by: 'degree', cutShare: even };
  const [byDegree, byIds] = [gaps.degree, gaps.ids].map((each) =>
    Math.min(even, likelyCutShare(each, vertices, shards)),
  );
  return byIds <= WORTHWHILE * even && byIds <= 0.7 * byDegree
    ? { by: 'ids', cutShare: byIds }
    : { by: 'degree', cutShare: byDegree };
}

/** Clusters are only a hope: contraction may yet show that the graph has no small cuts. */
export function choosePlacement(graph: Graph, shards: number): Choice {
  const order = chooseOrder(graph, shards);
  if (shards === 1 || graph.vertices < LEAST_VERTICES || graph.edges === 0) return { ...order, by: 'degree' };
  const isGood = order.cutShare <= GOOD_CUT * Math.sqrt(shards / 8);
  // A region of the plane has a rim of about the square root of its vertices.
  return !isGood && looksSpatial(graph)
    ? { by: 'clusters', cutShare: Math.min(order.cutShare, 2 * Math.sqrt(shards / graph.vertices)) }
    : order;
}

export const isWorthwhile = (cutShare: number, shards: number): boolean =>
  cutShare <= WORTHWHILE * randomCutShare(shards);
