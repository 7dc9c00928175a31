import type { AnyAnalysis } from './analysis.ts';
import { kcore } from './kcore/index.ts';

export const analyses: readonly AnyAnalysis[] = [kcore];

/** What a file gets when nothing names an analysis. */
export const defaultAnalyses: readonly string[] = ['kcore'];
