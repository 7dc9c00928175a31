import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../../functions/engine/errors.ts';
import { resultsPrefix } from '../../functions/engine/keys.ts';
import { type KeptGraphs, MANIFEST_NAME } from '../../functions/job/kept-graph.ts';
import type { Summary } from '../../functions/results/summary.ts';
import { storeRoot } from '../result-folder.ts';

/** Moves each kept graph out of the store, in place of an earlier one of its name. It can be called again. */
export function deliverGraphs(folder: string, { run, graphs = {} }: Summary & KeptGraphs): void {
  for (const { location } of Object.values(graphs)) {
    const [stored, target] = [path.join(storeRoot(folder), resultsPrefix(run), location), path.join(folder, location)];
    if (!fs.existsSync(stored)) continue;
    if (fs.existsSync(target) && !fs.existsSync(path.join(target, MANIFEST_NAME))) {
      throw new InputError(`${target} is not a kept graph, so it was not replaced. Move the new graph from ${stored}`);
    }
    fs.rmSync(target, { recursive: true, force: true });
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.renameSync(stored, target);
  }
}
