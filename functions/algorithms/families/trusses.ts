import type { AnyAnalysis } from '../analysis.ts';
import { ktruss } from '../ktruss/index.ts';

export const trusses: readonly AnyAnalysis[] = [ktruss];
