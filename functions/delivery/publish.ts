/** Ends a run in its store: the report, and then the summary, which marks the results complete. */
import { resultsPrefix, summaryKey, tablePrefix } from '../engine/keys.ts';
import type { RunRecord } from '../engine/status.ts';
import { putJson, type Store } from '../engine/store.ts';
import { estimateCost, type Usage } from '../engine/usage.ts';
import { REPORT_FILE, renderReport } from '../report/index.ts';
import { type Results, roundedUsage, SUMMARY_FORMAT, type Summary } from '../results/summary.ts';

export async function publishResults(
  store: Store,
  run: string,
  results: Results,
  usage: Usage,
  record: RunRecord,
): Promise<void> {
  // An analysis that started again on more shards may have left parts of its first try.
  for (const [table, { parts }] of Object.entries(results.tables)) {
    const prefix = tablePrefix(run, table);
    const wanted = new Set(parts.map((part) => prefix + part));
    const strays = (await store.list(prefix)).map(({ key }) => key).filter((key) => !wanted.has(key));
    if (strays.length > 0) await store.delete(strays);
  }
  const summary: Summary = {
    format: SUMMARY_FORMAT,
    run,
    ...results,
    seconds: (Date.now() - Date.parse(record.createdAt)) / 1000,
    usage: { ...roundedUsage(usage), estimatedCost: Number(estimateCost(usage, record.billedMemoryMb).toPrecision(4)) },
  };
  await store.put(resultsPrefix(run) + REPORT_FILE, [Buffer.from(renderReport(summary))]);
  await putJson(store, summaryKey(run), summary);
}
