import type { AnyAnalysis } from '../analysis.ts';
import { communities as findCommunities } from '../communities/index.ts';

export const communities: readonly AnyAnalysis[] = [findCommunities];
