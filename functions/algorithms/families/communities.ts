import type { AnyAnalysis } from '../analysis.ts';

export const communities: readonly AnyAnalysis[] = [];
