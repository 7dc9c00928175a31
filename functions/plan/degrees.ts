/** Distributions of degree: inferred from a sample of rows, or assumed. */
import { sum } from '../engine/fold.ts';

/** Vertices of about one degree. Lists of these are in rising order. */
export interface DegreeClass {
  readonly degree: number;
  readonly vertices: number;
}

const CLASS_RATIO = 1.2;
/** Few, on purpose: a sample says little of the vertices that it missed, and more rounds would fit its noise. */
const ROUNDS = 60;
/** Where an arc leads to fewer further arcs than this, on the evidence of so many pairs, the graph has no hubs. */
const NARROW = { mostBranching: 6, leastPairs: 30 } as const;
/** Of the logarithm of the degree, in a graph that is only described. */
const SIGMA = 1.5;

export const verticesIn = (classes: readonly DegreeClass[]): number => sum(classes.map((c) => c.vertices));
const arcsIn = (classes: readonly DegreeClass[]): number => sum(classes.map((c) => c.vertices * c.degree));

function degreesUpTo(most: number): number[] {
  const degrees = [1];
  for (let degree = 1; degree < most; degrees.push(degree)) degree = Math.ceil(degree * CLASS_RATIO);
  return degrees;
}

/** Stirling's series. */
const logFactorial = (n: number): number =>
  n < 2 ? 0 : n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n);

function binomial(trials: number, hits: number, p: number): number {
  if (hits > trials) return 0;
  const ways = logFactorial(trials) - logFactorial(hits) - logFactorial(trials - hits);
  return Math.exp(ways + hits * Math.log(p) + (trials - hits) * Math.log1p(-p));
}

/** The greatest degree to allow for. A few vertices seen thrice are no hubs, if pairs of sightings are rare overall. */
function likelyMost(counts: readonly (readonly [count: number, vertices: number])[], share: number): number {
  const pairs = sum(counts.map(([count, vertices]) => vertices * count * (count - 1)));
  const branching = pairs / share / sum(counts.map(([count, vertices]) => vertices * count));
  const mostSeen = counts[counts.length - 1][0];
  return pairs >= NARROW.leastPairs && branching < NARROW.mostBranching
    ? Math.max(mostSeen, 2 * branching + 2)
    : mostSeen / share;
}

/**
 * The degrees that would show these counts if each arc were seen with probability `share`, by expectation
 * maximization from a power law. `seen` maps a count to the number of vertices that were seen so often.
 */
export function inferDegrees(seen: ReadonlyMap<number, number>, share: number): DegreeClass[] {
  const counts = [...seen].sort(([a], [b]) => a - b);
  if (share > 0.9) return counts.map(([count, vertices]) => ({ degree: count / share, vertices }));
  const degrees = degreesUpTo(likelyMost(counts, share));
  const chances = counts.map(([count]) => degrees.map((degree) => binomial(degree, count, share) + 1e-300));
  let vertices = degrees.map((degree) => degree ** -0.5);
  for (let round = 0; round < ROUNDS; round++) {
    const found = degrees.map(() => 0);
    for (const [i, chance] of chances.entries()) {
      const total = sum(chance.map((p, j) => p * vertices[j]));
      for (const [j, p] of chance.entries()) found[j] += (counts[i][1] * p * vertices[j]) / total;
    }
    vertices = found.map((count, j) => count / (1 - (1 - share) ** degrees[j]));
  }
  return degrees.map((degree, j) => ({ degree, vertices: vertices[j] }));
}

export function logNormalDegrees(vertices: number, edges: number): DegreeClass[] {
  const mu = Math.log((2 * edges) / vertices) - SIGMA ** 2 / 2;
  const classes = Array.from({ length: 121 }, (_, i) => {
    const z = (i - 60) / 10;
    return { degree: Math.max(1, Math.exp(mu + SIGMA * z)), vertices: Math.exp((-z * z) / 2) };
  });
  return rescale(classes, vertices, edges);
}

/** The same shape, with whole numbers of vertices that add up to `vertices`, and two arcs for each edge. */
export function rescale(classes: readonly DegreeClass[], vertices: number, edges: number): DegreeClass[] {
  const stretch = vertices / verticesIn(classes);
  let passed = 0;
  const whole = classes.flatMap((c) => {
    const before = Math.round(passed);
    passed += c.vertices * stretch;
    return Math.round(passed) > before ? [{ degree: c.degree, vertices: Math.round(passed) - before }] : [];
  });
  const scale = (2 * edges) / arcsIn(whole);
  return whole.map((c) => ({ ...c, degree: c.degree * scale }));
}

/** How many vertices this share of the arcs, drawn at random, would name. */
export function namedBy(classes: readonly DegreeClass[], share: number): number {
  return sum(classes.map(({ degree, vertices }) => vertices * (1 - Math.max(0, 1 - share) ** degree)));
}
