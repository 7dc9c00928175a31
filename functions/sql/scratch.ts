/** Private temporary folders, for tables' parts and for what DuckDB spills. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { crc32 } from 'node:zlib';

const PREFIX = 'graphstep-sql-';
/** Containers may share a temporary folder, and a process id means nothing in another. */
const LOCAL_PREFIX = `${PREFIX}${crc32(os.hostname()).toString(16)}-`;

const inUse = new Set<string>();

const remove = (folder: string): void => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

function isAbandoned(name: string): boolean {
  // A function has /tmp to itself. It outlives a timeout or a crash, and the next process may get the same id.
  if (process.env.LAMBDA_TASK_ROOT) return name.startsWith(PREFIX);
  return name.startsWith(LOCAL_PREFIX) && hasEnded(Number.parseInt(name.slice(LOCAL_PREFIX.length), 10));
}

/** A query that is killed cannot tidy up, so the next one does. */
function removeAbandoned(parent: string): void {
  try {
    for (const folder of fs
      .readdirSync(parent)
      .filter(isAbandoned)
      .map((name) => path.join(parent, name))) {
      const isOurs = fs.lstatSync(folder).uid === (process.getuid?.() ?? 0);
      if (isOurs && !inUse.has(folder)) remove(folder);
    }
  } catch {
    // Another query may be tidying too, and this one can run either way.
  }
}

export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const parent = fs.realpathSync(os.tmpdir());
  removeAbandoned(parent);
  const folder = fs.mkdtempSync(path.join(parent, `${LOCAL_PREFIX}${process.pid}-`));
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
