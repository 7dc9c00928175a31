import { deliverFiles, deliveryOf } from '../delivery/deliver.ts';
import { type FetchOptions, stageResults, summaryIn, writeSummary } from '../delivery/download.ts';
import { folderPlace, withStaging } from '../delivery/place.ts';
import type { Store } from '../engine/store.ts';
import type { Summary } from '../results/summary.ts';
import { baseRunOf } from './job.ts';

/** Lays an update's tables and summary over those of its run in the folder. The run's other tables stay. */
export function fetchUpdate(store: Store, id: string, folder: string, options: FetchOptions): Promise<Summary> {
  return withStaging(folder, async (staging) => {
    const update = await stageResults(store, id, staging, options);
    const before = summaryIn(folder);
    const summary: Summary = {
      ...update,
      run: baseRunOf(id),
      analyses: { ...before?.analyses, ...update.analyses },
      tables: { ...before?.tables, ...update.tables },
    };
    writeSummary(staging, summary);
    await deliverFiles(staging, { ...deliveryOf(update), isOverlay: true }, folderPlace(folder));
    return summary;
  });
}
