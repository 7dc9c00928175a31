import fs from 'node:fs';
import path from 'node:path';
import type { Store } from '../engine/store.ts';
import { type FetchOptions, fetchResults, summaryIn, writeSummary } from '../results/download.ts';
import type { Summary } from '../results/summary.ts';
import { baseRunOf } from './job.ts';

/** Lays an update's tables and summary over those of its run in the folder. The run's other tables stay. */
export async function fetchUpdate(store: Store, id: string, folder: string, options: FetchOptions): Promise<Summary> {
  const staging = fs.mkdtempSync(path.join(folder, '.update-'));
  try {
    const update = await fetchResults(store, id, staging, options);
    const before = summaryIn(folder);
    const summary: Summary = {
      ...update,
      run: baseRunOf(id),
      analyses: { ...before?.analyses, ...update.analyses },
      tables: { ...before?.tables, ...update.tables },
    };
    for (const file of writeSummary(staging, summary)) fs.renameSync(path.join(staging, file), path.join(folder, file));
    return summary;
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}
