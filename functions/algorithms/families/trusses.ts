import type { AnyAnalysis } from '../analysis.ts';

export const trusses: readonly AnyAnalysis[] = [];
