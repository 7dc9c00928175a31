/**
 * An embedded run keeps the compiled code of its own analyses with its scratch data. Workers and `resume` load that
 * copy, so editing the file changes no run that has begun.
 */
import fs from 'node:fs';
import path from 'node:path';
import { scratchPrefix } from '../../functions/engine/keys.ts';
import type { Digests } from '../../functions/job/own-code.ts';

/** It brings every kind of step with it, which a plain run should not wait for. */
const loadOwn = (): Promise<typeof import('../../functions/own/index.ts')> => import('../../functions/own/index.ts');

const folderOf = (root: string, run: string): string => path.join(root, scratchPrefix(run), 'analyses');

export async function saveOwnCode(root: string, run: string, digests: Digests): Promise<void> {
  const { saveScripts, loadedScripts } = await loadOwn();
  saveScripts(folderOf(root, run), loadedScripts(Object.values(digests)));
}

export async function loadOwnCode(root: string, run: string): Promise<void> {
  if (fs.existsSync(folderOf(root, run))) (await loadOwn()).loadAnalysesIn(folderOf(root, run));
}
