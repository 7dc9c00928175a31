import type { AnyAnalysis } from '../analysis.ts';
import { cliques as countCliques } from '../cliques/index.ts';
import { maximalCliques } from '../maximal-cliques/index.ts';

export const cliques: readonly AnyAnalysis[] = [countCliques, maximalCliques];
