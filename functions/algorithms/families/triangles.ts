import type { AnyAnalysis } from '../analysis.ts';

export const triangles: readonly AnyAnalysis[] = [];
