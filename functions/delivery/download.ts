/** Copies a finished run into a folder: one file for each table, the report, then `summary.json`. */

import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../engine/errors.ts';
import { resultsPrefix, tablePrefix } from '../engine/keys.ts';
import { readAhead } from '../engine/read-ahead.ts';
import { ifPresent, type Store } from '../engine/store.ts';
import { REPORT_FILE, renderReport } from '../report/index.ts';
import { formatOf, tableFile } from '../results/format.ts';
import { readPart } from '../results/part.ts';
import { readSummary, type Summary } from '../results/summary.ts';
import { deliverFiles, deliveryOf } from './deliver.ts';
import { FormulaFilter } from './formulas.ts';
import { parseSummary } from './ownership.ts';
import { folderPlace, SUMMARY_FILE, withStaging } from './place.ts';

const PARTS_IN_FLIGHT = 3;

export interface FetchOptions {
  /** Neutralise ids that a spreadsheet would run as formulas. */
  readonly spreadsheetSafe?: boolean;
  /** Added to the run's own. */
  readonly warnings?: readonly string[];
}

/** The summary in a result folder, if it has one. */
export function summaryIn(folder: string): Summary | undefined {
  try {
    return parseSummary(fs.readFileSync(path.join(folder, SUMMARY_FILE), 'utf8'));
  } catch {
    return undefined;
  }
}

/** Writes the summary and its report. */
export function writeSummary(folder: string, summary: Summary, report = renderReport(summary)): void {
  fs.writeFileSync(path.join(folder, REPORT_FILE), report);
  fs.writeFileSync(path.join(folder, SUMMARY_FILE), `${JSON.stringify(summary, null, 2)}\n`);
}

/** Undefined if it is missing or was cut short: the summary can always make another. */
async function storedReport(store: Store, run: string): Promise<string | undefined> {
  const report = new TextDecoder().decode(await ifPresent(store.get(resultsPrefix(run) + REPORT_FILE)));
  return report.endsWith('</html>\n') ? report : undefined;
}

/** Writes the run's files into an empty folder. */
export async function stageResults(
  store: Store,
  run: string,
  staging: string,
  options: FetchOptions,
): Promise<Summary> {
  const stored = await ifPresent(readSummary(store, run));
  if (!stored) throw new InputError(`Run ${run} has no results yet. See how it stands with: graphstep status ${run}`);
  const warnings = [...stored.warnings, ...(options.warnings ?? [])];
  const summary: Summary = { ...stored, warnings };
  for (const [table, { parts, columns }] of Object.entries(summary.tables)) {
    const format = formatOf({ parts });
    const file = tableFile(table, format);
    const read = readAhead(parts, (part) => readPart(store, tablePrefix(run, table) + part), PARTS_IN_FLIGHT);
    const formulas = new FormulaFilter(columns, options.spreadsheetSafe);
    const joined =
      format === 'csv'
        ? joinCsv(read, formulas)
        : (await import('../results/parquet/file.ts')).joinParquet(columns, read);
    await writeFile(path.join(staging, file), joined);
    const warning = formulas.warning(file);
    if (warning) warnings.push(warning);
  }
  if (options.spreadsheetSafe && deliveryOf(summary).format === 'parquet') {
    warnings.push('--spreadsheet-safe had no effect: it changes only CSV, and these tables are Parquet.');
  }
  const isUnchanged = warnings.length === stored.warnings.length;
  writeSummary(staging, summary, isUnchanged ? await storedReport(store, run) : undefined);
  return summary;
}

/** Replaces the results in the folder, but only once all of the new ones have arrived. */
export function fetchResults(store: Store, run: string, folder: string, options: FetchOptions = {}): Promise<Summary> {
  return withStaging(folder, async (staging) => {
    const summary = await stageResults(store, run, staging, options);
    await deliverFiles(staging, deliveryOf(summary), folderPlace(folder));
    return summary;
  });
}

async function* joinCsv(parts: AsyncIterable<Uint8Array>, formulas: FormulaFilter): AsyncGenerator<Uint8Array> {
  let isFirst = true;
  for await (const part of parts) {
    const rowsAt = part.indexOf(10) + 1;
    if (isFirst) yield part.subarray(0, rowsAt);
    yield formulas.push(part.subarray(rowsAt));
    isFirst = false;
  }
}

async function writeFile(target: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const file = fs.openSync(target, 'w');
  try {
    for await (const chunk of chunks) fs.writeFileSync(file, chunk);
  } finally {
    fs.closeSync(file);
  }
}
