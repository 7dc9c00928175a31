/**
 * Power iteration clustering's embedding (Lin and Cohen, 2010). Repeated averaging evens out random values within a
 * cluster long before it evens out the clusters. It stops when the values no longer accelerate: when a step only
 * shrinks them. One vector puts many clusters on one line, where some collide, so there are a few.
 */
import type { Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import type { BaseLevel } from './level.ts';
import { inBasis, type Matrix, matrixOf } from './matrix.ts';
import { applyTerms, type Embedding, type Term } from './walk.ts';

/** Some of each value stays put, or the two sides of a bipartite graph would trade theirs for ever. */
const STEP: Term = { walk: 0.75, stay: 0.25, back: 0 };
const STEPS_A_CYCLE = 5;
const MOST_CYCLES = 8;
const TOLERANCE = 0.02;

/** The first column is the constant, which the others are centred with. */
export const picWidth = (clusters: number): number => 5 + 2 * Math.ceil(Math.log2(clusters));

export async function picEmbedding(run: Run, level: BaseLevel, clusters: number, seed: number): Promise<Embedding> {
  const width = picWidth(clusters);
  const walk = { level, seed, padding: 0, width };
  let state: Partial<Embedding> = {};
  for (let cycle = 1; ; cycle++) {
    const { outcome, xx, xp, pp } = await applyTerms(run, walk, new Array<Term>(STEPS_A_CYCLE).fill(STEP), state);
    const centring = matrixOf(width, width, (i, j) => (i === j ? 1 : j === 0 ? -xx[i][0] / (xx[0][0] || 1) : 0));
    const mixture = centring.slice(1);
    const size = (form: Matrix): number => sum(inBasis(form, mixture).map((row, i) => row[i]));
    const spread = size(xx);
    const acceleration = spread > 0 ? Math.sqrt(Math.max(0, size(pp) / spread - (size(xp) / spread) ** 2)) : 0;
    run.trace({ acceleration });
    if (acceleration <= TOLERANCE || cycle === MOST_CYCLES) return { outcome, mixture };
    state = { outcome, mixture: centring };
  }
}
