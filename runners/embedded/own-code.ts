/**
 * An embedded run keeps the compiled code of its own analyses with its scratch data. Workers and `resume` load that
 * copy, so editing the file changes no run that has begun.
 */

import path from 'node:path';
import { scratchPrefix } from '../../functions/engine/keys.ts';
import type { Digests } from '../../functions/job/own-code.ts';
import { loadAnyAnalysesIn } from '../../functions/own/on-demand.ts';

const folderOf = (root: string, run: string): string => path.join(root, scratchPrefix(run), 'analyses');

export async function saveOwnCode(root: string, run: string, digests: Digests): Promise<void> {
  const { saveScripts, loadedScripts } = await import('../../functions/own/index.ts');
  saveScripts(folderOf(root, run), loadedScripts(Object.values(digests)));
}

export const loadOwnCode = (root: string, run: string): Promise<void> => loadAnyAnalysesIn(folderOf(root, run));
