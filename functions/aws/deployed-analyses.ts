/** Users' own analyses on a stack. They come with the function's code, and never from a bucket or a request. */
import { fileURLToPath } from 'node:url';
import { loadAnyAnalysesIn } from '../own/on-demand.ts';

/** Beside a function's bundle. */
export const ANALYSES_FOLDER = 'analyses';

export const loadDeployedAnalyses = (): Promise<void> =>
  loadAnyAnalysesIn(fileURLToPath(new URL(ANALYSES_FOLDER, import.meta.url)));
