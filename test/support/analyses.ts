/** One small job for every analysis and method, for tests that must cover them all. */
import { analyses } from '../../functions/algorithms/registry.ts';
import { Random } from '../../functions/graph/random.ts';
import { toText } from './graphs.ts';

const random = new Random(5);
const skewed = () => Math.floor(40 * random.fraction() ** 1.6);

export const sampleGraph = toText([
  ['v0', 'v1', 1],
  ...Array.from({ length: 170 }, () => [`v${skewed()}`, `v${skewed()}`, random.below(9)]),
]);

const hubs = new Random(3);
const hub = () => Math.floor(1500 * hubs.fraction() ** 3);

/** Its low cores settle well before its innermost. */
export const skewedGraph = toText(Array.from({ length: 4000 }, () => [hub(), hub()]));

const optionsByAnalysis: Record<string, Record<string, unknown>> = {
  kcore: { k: 2 },
  ktruss: { k: 3 },
  triangles: { list: true },
  cliques: { k: 4, list: true },
  'maximal-cliques': { list: true },
  rectangles: { list: true },
  sssp: { source: 'v0' },
  pagerank: { iterations: 6 },
  betweenness: { directed: true },
  closeness: { samples: 35 },
  similar: { top: 3 },
  sphere: { radius: 2, list: true },
  embed: { dimensions: 4, iterations: 2 },
  links: { dimensions: 4, holdout: 0.2 },
  // The edge list serves as a table of several labels a vertex.
  classify: { dimensions: 4, holdout: 0.3, labels: 'edges.txt' },
};

export const sampleJobs = analyses.flatMap(({ name, methods }) =>
  methods.map((method) => ({ name, method, options: { ...optionsByAnalysis[name], method } })),
);
