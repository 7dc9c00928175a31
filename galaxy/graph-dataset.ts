/** A graph in a Galaxy history is a folder: a kept graph, or only the address of one that stays on a stack. */
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../functions/engine/errors.ts';
import { MANIFEST_NAME } from '../functions/held/kept-graph.ts';

const LABEL_FILE = 'galaxy.json';

export interface GraphLabel {
  /** What reports call it. */
  readonly name: string;
  readonly address?: string;
}

export function writeLabel(folder: string, label: GraphLabel): void {
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, LABEL_FILE), `${JSON.stringify(label)}\n`);
}

/** A kept graph that was made outside Galaxy has no label. */
export function readLabel(folder: string): GraphLabel {
  const file = path.join(folder, LABEL_FILE);
  if (fs.existsSync(file)) return JSON.parse(fs.readFileSync(file, 'utf8'));
  if (fs.existsSync(path.join(folder, MANIFEST_NAME))) return { name: 'a kept graph' };
  throw new InputError('The dataset given as the graph is not one. Give its edge list to the tool "Read" first.');
}
