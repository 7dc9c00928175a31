import type { AnyAnalysis } from '../analysis.ts';

export const cliques: readonly AnyAnalysis[] = [];
