/** Reads the one data file of a zip archive by ranged reads, whatever its size. */
import { crc32 } from 'node:zlib';
import { InputError } from '../../../engine/errors.ts';
import { MB } from '../../../engine/memory.ts';
import type { Store } from '../../../engine/store.ts';
import { dataEntries, type InputFile } from './files.ts';
import { damaged, inflate, type Progress, truncated } from './inflate.ts';
import { type Appetite, readRange, streamRange } from './ranges.ts';

export interface ZipEntry {
  readonly path: string;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  /** Of the entry's local header. */
  readonly offset: number;
  /** Only of a sheet. */
  readonly workbook?: Workbook;
}

/** What it takes to read a sheet's cells. */
export interface Workbook {
  readonly sheet: string;
  readonly strings?: ZipEntry;
  readonly dateStyles: readonly number[];
  readonly epoch: 1900 | 1904;
}

const STORED = 0;
const DEFLATED = 8;
const END_RECORD = Buffer.from('PK\x05\x06', 'latin1');
const ZIP64_LOCATOR = 0x07064b50;
const DIRECTORY_RECORD = 0x02014b50;
const LOCAL_RECORD = 0x04034b50;
const IN_ZIP64_FIELD = 0xffffffff;
/** The end record, its longest comment, and the zip64 locator before it. */
const TAIL_BYTES = 22 + 0xffff + 20;
const MOST_DIRECTORY_BYTES = 4 * MB;

export function listZip(store: Store, file: InputFile): Promise<ZipEntry[]> {
  return listEntries(store, file).catch((error) => {
    throw error instanceof RangeError ? damaged(file.name, 'zip', 'its directory cannot be read') : error;
  });
}

export function dataEntryOf(file: InputFile, all: readonly ZipEntry[]): ZipEntry {
  const paths = all.map((entry) => entry.path);
  if (paths.includes('[Content_Types].xml') || (paths.includes('mimetype') && paths.includes('content.xml'))) {
    throw new InputError(
      `${file.name} is a spreadsheet or an office document, but not .xlsx. Save the sheet of edges as that, or as CSV.`,
    );
  }
  const entries = dataEntries(all, (entry) => entry.path.replace(/^\.\//, ''));
  if (entries.length !== 1) {
    const listed = entries.slice(0, 5).map((entry) => entry.path);
    const holds = entries.length === 0 ? 'no data file' : `${entries.length} data files (${listed.join(', ')})`;
    throw new InputError(`${file.name} holds ${holds}, and a zip must hold one. Unzip it, and name a file or folder.`);
  }
  const [entry] = entries;
  if (entry.isEncrypted) throw new InputError(`${file.name} is encrypted. Unzip it with its password first.`);
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    throw new InputError(`${file.name} uses zip method ${entry.method}, and only Deflate is read. Unzip it first.`);
  }
  return entry;
}

async function listEntries(store: Store, file: InputFile): Promise<ZipEntry[]> {
  const tail = await readRange(store, file, Math.max(0, file.size - TAIL_BYTES), file.size);
  const end = tail.lastIndexOf(END_RECORD);
  if (end < 0 || end + 22 > tail.length) throw truncated(file.name, 'zip');
  let length = tail.readUInt32LE(end + 12);
  let offset = tail.readUInt32LE(end + 16);
  if (end >= 20 && tail.readUInt32LE(end - 20) === ZIP64_LOCATOR) {
    const at = Number(tail.readBigUInt64LE(end - 12));
    const record = await readRange(store, file, at, at + 56);
    length = Number(record.readBigUInt64LE(40));
    offset = Number(record.readBigUInt64LE(48));
  }
  if (length > MOST_DIRECTORY_BYTES) {
    throw new InputError(`${file.name} holds many files, and a zip must hold one. Unzip it, and name the folder.`);
  }
  const directory = await readRange(store, file, offset, offset + length);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < length; ) {
    if (directory.readUInt32LE(at) !== DIRECTORY_RECORD) throw new RangeError();
    const extrasAt = at + 46 + directory.readUInt16LE(at + 28);
    const extrasEnd = extrasAt + directory.readUInt16LE(at + 30);
    const wide = zip64Values(directory.subarray(extrasAt, extrasEnd));
    const [size, packedSize, localAt] = [24, 20, 42]
      .map((field) => directory.readUInt32LE(at + field))
      .map((value) => (value === IN_ZIP64_FIELD ? (wide.shift() ?? value) : value));
    entries.push({
      path: directory.toString('utf8', at + 46, extrasAt).replaceAll('\\', '/'),
      method: directory.readUInt16LE(at + 10),
      isEncrypted: (directory.readUInt16LE(at + 8) & 1) === 1,
      checksum: directory.readUInt32LE(at + 16),
      size,
      packedSize,
      offset: localAt,
    });
    at = extrasEnd + directory.readUInt16LE(at + 32);
  }
  return entries;
}

function zip64Values(extras: Buffer): number[] {
  for (let at = 0; at + 4 <= extras.length; at += 4 + extras.readUInt16LE(at + 2)) {
    if (extras.readUInt16LE(at) !== 1) continue;
    const length = extras.readUInt16LE(at + 2) >> 3;
    return Array.from({ length }, (_, i) => Number(extras.readBigUInt64LE(at + 4 + 8 * i)));
  }
  return [];
}

/** Where the entry's packed bytes begin. */
export async function startOfEntry(store: Store, file: InputFile, entry: ZipEntry): Promise<number> {
  const local = await readRange(store, file, entry.offset, entry.offset + 30);
  if (local.length < 30 || local.readUInt32LE(0) !== LOCAL_RECORD) {
    throw damaged(file.name, 'zip', `${entry.path} is not where its directory says`);
  }
  const from = entry.offset + 30 + local.readUInt16LE(26) + local.readUInt16LE(28);
  if (from + entry.packedSize > file.size) throw truncated(file.name, 'zip');
  return from;
}

export const isStored = (entry: ZipEntry): boolean => entry.method === STORED;

export function checkEntry(file: InputFile, entry: ZipEntry, checksum: number): void {
  if (checksum !== entry.checksum) throw damaged(file.name, 'zip', `${entry.path} fails its checksum`);
}

export async function* unzip(
  store: Store,
  file: InputFile,
  entry: ZipEntry,
  { likelyBytes, aheadBytes }: Appetite,
  progress: Progress,
): AsyncGenerator<Uint8Array> {
  const from = await startOfEntry(store, file, entry);
  const packed = streamRange(store, file, from, from + likelyBytes, { end: from + entry.packedSize, aheadBytes });
  let checksum = 0;
  for await (const chunk of isStored(entry) ? packed : inflate(packed, 'zip', file.name, progress)) {
    checksum = crc32(chunk, checksum);
    if (isStored(entry)) progress.packedBytes += chunk.length;
    yield chunk;
  }
  checkEntry(file, entry, checksum);
}
