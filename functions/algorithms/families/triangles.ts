import type { AnyAnalysis } from '../analysis.ts';
import { rectangles } from '../rectangles/index.ts';
import { triangles as triangleCounts } from '../triangles/index.ts';

export const triangles: readonly AnyAnalysis[] = [triangleCounts, rectangles];
