/**
 * Tells graphstep's files from the user's. A file is graphstep's while it holds the bytes that the receipt records, so
 * a table that has been edited or replaced is the user's. Release 0.1.0 left no receipt: its summary vouches for a file.
 */
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { InputError } from '../engine/errors.ts';
import { ifPresent, type ObjectInfo, putJson, type Store } from '../engine/store.ts';
import { REPORT_FILE } from '../report/index.ts';
import { formatOfFile, tableFiles } from '../results/format.ts';
import type { Summary } from '../results/summary.ts';
import { addressIn, chunksOf, OWN_FOLDER, type Place, SUMMARY_FILE } from './place.ts';

const RECEIPT_FILE = `${OWN_FOLDER}/written.json`;
const QUOTE = 34;
const LINE_FEED = 10;
/** Larger than any summary, report or receipt, and small enough to read whole. */
const MOST_TEXT_BYTES = 256 << 20;

/** The version spares reading the file. The checksum still knows it once it has been copied. */
export interface Fingerprint {
  readonly size: number;
  readonly version?: string;
  readonly checksum?: number;
}

/** By file. While files are being replaced, each has its old fingerprint and its new one. */
export type Receipt = Record<string, readonly Fingerprint[]>;

function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Undefined for any other program's `summary.json`. */
export function parseSummary(text: string): Summary | undefined {
  const found = parseOrNothing(text) as Partial<Summary> | null | undefined;
  const isSummary = typeof found?.format === 'number' && typeof found.run === 'string';
  return isSummary && found.tables && found.analyses && found.ingest ? (found as Summary) : undefined;
}

async function textOf({ store, prefix }: Place, name: string): Promise<string> {
  const size = (await store.stat(prefix + name))?.size ?? Infinity;
  return size > MOST_TEXT_BYTES ? '' : new TextDecoder().decode(await ifPresent(store.get(prefix + name)));
}

export async function checksumIn(store: Store, key: string): Promise<number> {
  let checksum = 0;
  for await (const chunk of chunksOf(store, key)) checksum = crc32(chunk, checksum);
  return checksum;
}

async function isTable(store: Store, key: string, { columns, rows }: Summary['tables'][string]): Promise<boolean> {
  if (formatOfFile(key) === 'parquet') {
    const { isParquetOf, storedFile } = await import('../results/parquet/decode.ts');
    return isParquetOf(await storedFile(store, key), columns, rows);
  }
  const header = `${columns.map(({ name }) => name).join(',')}\n`.replaceAll('"', '');
  const start = await store.get(key, { length: 3 * Buffer.byteLength(header) });
  if (start.length === 0) return rows === 0;
  if (!new TextDecoder().decode(start).replaceAll('"', '').startsWith(header)) return false;
  let lines = 0;
  let isQuoted = false;
  for await (const chunk of chunksOf(store, key)) {
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] === QUOTE) isQuoted = !isQuoted;
      else if (chunk[at] === LINE_FEED && !isQuoted) lines++;
    }
  }
  return lines === rows + 1;
}

export function writeReceipt({ store, prefix }: Place, files: Receipt, ifAbsent = false): Promise<boolean> {
  return putJson(store, prefix + RECEIPT_FILE, { format: 1, files }, { ifAbsent });
}

export function notOurs(place: Place, name: string): InputError {
  return new InputError(
    `${addressIn(place, name)} is in the way of the results, and graphstep did not write it or it has been changed ` +
      'since. Move it, or choose another folder with --out.',
  );
}

/** What a place holds of graphstep's. */
export class Holdings {
  private constructor(
    private readonly place: Place,
    readonly receipt: Receipt,
    readonly summary: Summary | undefined,
  ) {}

  static async of(place: Place): Promise<Holdings> {
    const receipt = parseOrNothing(await textOf(place, RECEIPT_FILE)) as { files?: Receipt } | undefined;
    return new Holdings(place, receipt?.files ?? {}, parseSummary(await textOf(place, SUMMARY_FILE)));
  }

  /** Those of the earlier results' tables that are still as they were written, and are not among `names`. */
  async tablesBesides(names: readonly string[]): Promise<Receipt> {
    const listed = [...Object.keys(this.receipt), ...Object.values(tableFiles(this.summary?.tables ?? {}))];
    const found: Receipt = {};
    for (const name of new Set(listed.map((each) => path.basename(each)))) {
      if (!formatOfFile(name) || names.includes(name) || this.place.obstacleTo(name)) continue;
      const file = await this.stat(name);
      const print = file && (await this.recognise(name, file));
      if (print) found[name] = [print];
    }
    return found;
  }

  /** Those of `names` that exist. Throws `InputError` if one is not graphstep's. */
  async claim(names: readonly string[]): Promise<Receipt> {
    const found: Receipt = {};
    for (const name of names) {
      const obstacle = this.place.obstacleTo(name);
      if (obstacle) throw notOurs(this.place, obstacle);
      const file = await this.stat(name);
      if (!file) continue;
      const print = await this.recognise(name, file);
      if (!print) throw notOurs(this.place, name);
      found[name] = [print];
    }
    return found;
  }

  private stat(name: string): Promise<ObjectInfo | undefined> {
    return this.place.store.stat(this.place.prefix + name);
  }

  private async recognise(name: string, file: ObjectInfo): Promise<Fingerprint | undefined> {
    const print = await this.findInReceipt(name, file);
    return print ?? ((await this.isVouchedFor(name)) ? { size: file.size, version: file.version } : undefined);
  }

  private async findInReceipt(name: string, { key, size, version }: ObjectInfo): Promise<Fingerprint | undefined> {
    const prints = (this.receipt[name] ?? []).filter((print) => print.size === size);
    const untouched = prints.find((print) => print.version === version);
    if (untouched || prints.length === 0) return untouched;
    const checksum = await checksumIn(this.place.store, key);
    return prints.some((print) => print.checksum === checksum) ? { size, version, checksum } : undefined;
  }

  private async isVouchedFor(name: string): Promise<boolean> {
    const { place, summary } = this;
    if (!summary || name === SUMMARY_FILE) return summary !== undefined;
    // The receipt has the last word, unless an older release has written here since.
    const summaryFile = name in this.receipt && (await this.stat(SUMMARY_FILE));
    if (summaryFile && (await this.findInReceipt(SUMMARY_FILE, summaryFile))) return false;
    if (name === REPORT_FILE) return (await textOf(place, name)).includes(' · graphstep report</title>');
    const [table] = Object.entries(tableFiles(summary.tables)).find(([, file]) => file === name) ?? [];
    return table !== undefined && isTable(place.store, place.prefix + name, summary.tables[table]);
  }
}
