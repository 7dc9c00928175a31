import type { AnyAnalysis } from '../analysis.ts';
import { embed } from '../embed/index.ts';
import { links } from '../links/index.ts';

export const embeddings: readonly AnyAnalysis[] = [embed, links];
