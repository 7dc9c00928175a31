/** Copies a finished run into a folder: one CSV for each table, the report, then `summary.json`. */

import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../engine/errors.ts';
import { resultsPrefix, tablePrefix } from '../engine/keys.ts';
import { readAhead } from '../engine/read-ahead.ts';
import { ifPresent, type Store } from '../engine/store.ts';
import { REPORT_FILE, renderReport } from '../report/index.ts';
import { readPart } from '../results/part.ts';
import { readSummary, type Summary } from '../results/summary.ts';
import { deliverFiles } from './deliver.ts';
import { FormulaFilter } from './formulas.ts';
import { parseSummary, tableFile } from './ownership.ts';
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
    const keys = parts.map((part) => tablePrefix(run, table) + part);
    const formulas = new FormulaFilter(columns, options.spreadsheetSafe);
    await joinParts(store, keys, formulas, path.join(staging, tableFile(table)));
    const warning = formulas.warning(tableFile(table));
    if (warning) warnings.push(warning);
  }
  const isUnchanged = warnings.length === stored.warnings.length;
  writeSummary(staging, summary, isUnchanged ? await storedReport(store, run) : undefined);
  return summary;
}

/** Replaces the results in the folder, but only once all of the new ones have arrived. */
export function fetchResults(store: Store, run: string, folder: string, options: FetchOptions = {}): Promise<Summary> {
  return withStaging(folder, async (staging) => {
    const summary = await stageResults(store, run, staging, options);
    await deliverFiles(staging, { tables: Object.keys(summary.tables) }, folderPlace(folder));
    return summary;
  });
}

async function joinParts(
  store: Store,
  keys: readonly string[],
  formulas: FormulaFilter,
  target: string,
): Promise<void> {
  const file = fs.openSync(target, 'w');
  try {
    let isFirst = true;
    for await (const part of readAhead(keys, (key) => readPart(store, key), PARTS_IN_FLIGHT)) {
      const rowsAt = part.indexOf(10) + 1;
      if (isFirst) fs.writeFileSync(file, part.subarray(0, rowsAt));
      fs.writeFileSync(file, formulas.push(part.subarray(rowsAt)));
      isFirst = false;
    }
  } finally {
    fs.closeSync(file);
  }
}
