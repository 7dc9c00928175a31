/** What a file's bytes are packed in, and its contents. The libraries of the rarer containers are loaded on demand. */
import type { Store } from '../../../engine/store.ts';
import type { InputFile } from './files.ts';
import { inflate, type Progress } from './inflate.ts';
import { type Appetite, streamRange } from './ranges.ts';
import { dataEntryOf, listZip, unzip, type ZipEntry } from './zip.ts';

/** `none` is for a document that is not packed, but cannot be entered at an offset either. */
export type Container = 'gzip' | 'zstd' | 'bzip2' | 'none' | ZipEntry;

const SIGNATURES: readonly (readonly [RegExp, Container])[] = [
  [/^1f8b/, 'gzip'],
  [/^(28b52ffd|5.2a4d18)/, 'zstd'],
  [/^425a683[1-9](314159|177245)/, 'bzip2'],
];

/** For a file that begins with `magic`. A workbook has one for each sheet, and any other file just one. */
export async function containersOf(store: Store, file: InputFile, magic: Buffer): Promise<(Container | undefined)[]> {
  const signature = magic.toString('hex');
  if (!/^504b(0304|0506)/.test(signature)) return [SIGNATURES.find(([pattern]) => pattern.test(signature))?.[1]];
  const entries = await listZip(store, file);
  if (!entries.some((entry) => entry.path === 'xl/workbook.xml')) return [dataEntryOf(file, entries)];
  return (await import('./workbook.ts')).listSheets(store, file, entries);
}

export const isSheet = (container?: Container): boolean => typeof container === 'object' && !!container.workbook;

export async function* contents(
  store: Store,
  file: InputFile,
  container: Container | undefined,
  appetite: Appetite,
  progress: Progress = { packedBytes: 0 },
): AsyncGenerator<Uint8Array> {
  if (typeof container === 'object') {
    const read = container.workbook ? (await import('./workbook.ts')).sheetText : unzip;
    return yield* read(store, file, container, appetite, progress);
  }
  const bytes = streamRange(store, file, 0, appetite.likelyBytes, appetite);
  if (container === 'gzip') yield* inflate(bytes, container, file.name, progress);
  else if (container === 'zstd') yield* (await import('./zstd.ts')).unzstd(bytes, file.name, progress);
  else if (container === 'bzip2') yield* (await import('./bzip2.ts')).bunzip2(bytes, file.name, progress);
  else yield* bytes;
}
