import type { AnyAnalysis } from '../analysis.ts';

export const embeddings: readonly AnyAnalysis[] = [];
