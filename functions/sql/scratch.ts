/** Private temporary folders, for tables' parts and for what DuckDB spills. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const inUse = new Set<string>();

const remove = (folder: string): void => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });

export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-sql-')));
  inUse.add(folder);
  try {
    return await work(folder);
  } finally {
    inUse.delete(folder);
    remove(folder);
  }
}

/** For a process that is about to end in the middle of a query. */
export function removeScratchFolders(): void {
  for (const folder of inUse) remove(folder);
}
