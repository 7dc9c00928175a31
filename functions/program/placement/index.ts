/**
 * Placement. Vertices are numbered by degree, which orients edges well and suits the cores of social graphs, but puts
 * the neighbours of a road or a web page in other shards, so that nearly every hop takes a superstep. Where it pays,
 * rounds run on a copy of the graph in which neighbours lie together. A vertex keeps its number there, and only has
 * another *place*, so no result depends on the placement.
 */
import type { Run } from '../../engine/contract.ts';
import { planTasks } from '../../engine/planner.ts';
import { cutByWork } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { type Choice, chooseOrder, choosePlacement, isWorthwhile } from './choice.ts';
import { type Clustered, CONTRACTION_BYTES, clusterGraph } from './clusters.ts';
import { relocate, relocationBytes } from './relocate.ts';

/** Buckets are the grain of the placed order, so shards are even to within one. */
const bucketsFor = (shards: number): number => Math.max(1024, 16 * shards);

export interface PlacingOptions {
  /** Store the copy with the results. */
  readonly keep?: boolean;
  /** Asked before any superstep is spent. A copy that has been made is used either way. */
  pays?(choice: Choice): boolean;
}

/** What the analyses of a run share of one graph's placing. */
interface Known {
  /** Null once contraction has found no good cut. */
  clustered?: Clustered | null;
  readonly copies: { readonly graph: Graph; readonly isKept: boolean }[];
}

/** The copy as a view like `graph`, which may hide some of its columns. */
const viewOf = ({ placed: _, ...graph }: Graph, { parts, kinds, blocks, placement }: Graph): Graph => ({
  ...graph,
  parts,
  kinds,
  blocks,
  placement,
});

/** The graph to run that many shards on: a placed copy, or else the graph itself. */
export async function placeGraph(run: Run, graph: Graph, shards: number, options: PlacingOptions = {}): Promise<Graph> {
  const { keep = false, pays = () => true } = options;
  const forced = run.settings.placement;
  if (shards === 1 || forced === 'degree' || graph.placement) return graph;
  if (graph.placed) return viewOf(graph, graph.placed);
  const known = await run.shared<Known>(`placement ${graph.parts[0]}`, async () => ({ copies: [] }));
  const made = known.copies.find(
    (copy) => (copy.isKept || !keep) && Object.keys(graph.columns).every((name) => name in copy.graph.columns),
  );
  if (made) return viewOf(graph, made.graph);

  let choice = choosePlacement(graph, shards);
  if (forced) choice = { ...choice, by: forced === 'ids' && !graph.gaps ? 'degree' : forced };
  else if (!known.clustered && !pays(choice)) return graph;
  if (choice.by === 'degree') return graph;
  const contraction = CONTRACTION_BYTES.perArc * 2 * graph.edges + CONTRACTION_BYTES.perVertex * graph.vertices;
  const bytes = Math.max(relocationBytes(graph), choice.by === 'clusters' ? contraction : 0);
  const tasks = planTasks(
    run,
    { bytes: (count) => graph.vertices / 4 + (1.1 * bytes) / count },
    Math.ceil(shards / run.spread),
  );
  const sharding = { graph, cuts: cutByWork(graph, tasks) };
  const how = { shards, keep, buckets: bucketsFor(shards) };
  if (choice.by === 'clusters') {
    const order = chooseOrder(graph, shards);
    if (known.clustered === undefined) {
      const found = await clusterGraph(run, sharding, { ...how, mustFinish: forced !== undefined });
      const isBetter = found && (forced || (isWorthwhile(found.cutShare, shards) && found.cutShare < order.cutShare));
      known.clustered = isBetter ? found : null;
    }
    choice = known.clustered ? { by: 'clusters', cutShare: known.clustered.cutShare } : order;
    if (choice.by === 'degree') return graph;
  }
  const clustered = choice.by === 'clusters' ? known.clustered : undefined;
  const copy = await (clustered
    ? relocate(run, { graph, cuts: clustered.cuts }, { ...how, ...choice, ...shapeOf(clustered) })
    : relocate(run, sharding, { ...how, ...choice }));
  known.copies.push({ graph: copy, isKept: keep });
  return copy;
}

function shapeOf({ clustering }: Clustered): { clustering: Clustered['clustering']; shards: number; buckets: number } {
  const { bucketCuts } = clustering;
  return { clustering, shards: bucketCuts.length - 1, buckets: bucketCuts[bucketCuts.length - 1] };
}
