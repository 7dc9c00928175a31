import type { AnyAnalysis } from '../analysis.ts';
import { sssp } from '../sssp/index.ts';

export const paths: readonly AnyAnalysis[] = [sssp];
