import type { AnyAnalysis } from '../analysis.ts';

export const basics: readonly AnyAnalysis[] = [];
