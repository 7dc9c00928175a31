/** What unpacks Parquet's pages. */
import { gunzipSync } from 'node:zlib';
import type { Compressors, FileMetaData } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { ZSTDDecoder } from 'zstddec';

/** The decoder does not notice when it is refused memory. */
const MOST_ZSTD_PAGE_BYTES = 2 ** 30;

/** The Parquet library's own gzip and Zstandard are plain JavaScript, and several times slower than these. */
export async function codecsFor({ row_groups: groups }: FileMetaData): Promise<Compressors> {
  const zstd = new ZSTDDecoder();
  if (groups.some(({ columns }) => columns.some((column) => column.meta_data?.codec === 'ZSTD'))) await zstd.init();
  return {
    ...compressors,
    GZIP: (page, length) => gunzipSync(page, { maxOutputLength: Math.max(1, length) }),
    ZSTD(page, length): Uint8Array {
      if (!(length >= 0 && length <= MOST_ZSTD_PAGE_BYTES)) throw new RangeError('the size of a page cannot be right');
      return length > 0 ? zstd.decode(page, length) : new Uint8Array(0);
    },
  };
}
