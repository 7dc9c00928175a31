import type { AnyAnalysis } from '../analysis.ts';
import { entropy } from '../entropy.ts';
import { sphere } from '../sphere/index.ts';

export const spheres: readonly AnyAnalysis[] = [sphere, entropy];
