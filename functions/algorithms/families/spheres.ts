import type { AnyAnalysis } from '../analysis.ts';

export const spheres: readonly AnyAnalysis[] = [];
