/** Folders that last until they are removed or the process ends. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const folders = new Set<string>();

function removeAll(): void {
  for (const folder of folders) removeTemporary(folder);
}

export function makeTemporary(): string {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-'));
  if (folders.size === 0) process.on('exit', removeAll);
  folders.add(folder);
  return folder;
}

/** Leaves alone any folder that `makeTemporary` did not make. */
export function removeTemporary(folder: string): void {
  if (!folders.delete(folder)) return;
  if (folders.size === 0) process.off('exit', removeAll);
  fs.rmSync(folder, { recursive: true, force: true });
}
