import type { AnyAnalysis } from '../analysis.ts';

export const paths: readonly AnyAnalysis[] = [];
