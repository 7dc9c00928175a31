/**
 * Spectral clustering's embedding (Ng, Jordan and Weiss, 2001): the leading eigenvectors of the random-walk matrix, by
 * subspace iteration. A Chebyshev polynomial damps all that lies below the weakest vector in hand (Zhou, Saad, Tiago
 * and Chelikowsky, 2006), which takes about the square root of the products, and so of the supersteps, that plain
 * powers would.
 */
import type { Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import type { BaseLevel } from './level.ts';
import { dot, generalEigenpairs } from './matrix.ts';
import { applyTerms, type Embedding, type Term } from './walk.ts';

/** Higher, and the strongest vector could outgrow the weakest by more than their inner products can resolve. */
const DEGREE = 8;
const MOST_CYCLES = 5;
/** Clusters are plain long before the vectors are exact. */
const TOLERANCE = 0.01;
/**
 * Padding, as a share of the mean degree (the regularization of Qin and Rohe, 2013). Without it the leading vectors of
 * a sparse graph pick out its small components and dangling trees, and leave all the rest in one cluster.
 */
const PADDING = 0.25;

/** Spare vectors widen the gap that convergence depends on. */
export const spectralWidth = (clusters: number): number => clusters + Math.max(4, Math.ceil(clusters / 4));

/** A polynomial that stays within 1 from -1 to `cut`, and above that grows as fast as any can. */
function chebyshevTerms(cut: number): Term[] {
  const [centre, radius] = [(cut - 1) / 2, (cut + 1) / 2];
  const first = { walk: 1 / radius, stay: -centre / radius, back: 0 };
  const later = { walk: 2 * first.walk, stay: 2 * first.stay, back: -1 };
  return [first, ...new Array<Term>(DEGREE - 1).fill(later)];
}

/** The product that measures the vectors also takes half a step, which keeps the order of all eigenvalues. */
const HALF_STEP: Term = { walk: 0.5, stay: 0.5, back: 0 };

export async function spectralEmbedding(
  run: Run,
  level: BaseLevel,
  clusters: number,
  seed: number,
): Promise<Embedding> {
  const padding = (PADDING * 2 * level.graph.edges) / level.graph.vertices;
  const walk = { level, seed, padding, width: spectralWidth(clusters) };
  let state: Partial<Embedding> = {};
  for (let cycle = 1, cut = 0.3; ; cycle++) {
    const { outcome, xx, xp, pp } = await applyTerms(run, walk, [...chebyshevTerms(cut), HALF_STEP], state);
    const pairs = generalEigenpairs(xp, xx);
    // A graph without edges has no vectors, and all its points are the origin.
    if (pairs.length === 0) return { outcome, mixture: xx };
    const leading = pairs.slice(0, clusters);
    const misses = leading.map(
      ({ value, vector }) =>
        dot(
          vector,
          pp.map((row) => dot(row, vector)),
        ) -
        value ** 2,
    );
    const residual = Math.sqrt(Math.max(0, sum(misses)) / leading.length);
    run.trace({ residual });
    if (residual <= TOLERANCE || cycle === MOST_CYCLES)
      return { outcome, mixture: leading.map(({ vector }) => vector) };
    state = { outcome, mixture: pairs.map(({ vector }) => vector) };
    cut = Math.max(0, pairs[pairs.length - 1].value);
  }
}
