/** Vertices that a side table lists in its first column. Each piece takes its share of the table's parts. */
import type { Task } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { partChecksum } from '../../engine/keys.ts';
import { checksumOf } from '../../engine/sections.ts';
import { untilSound } from '../../engine/store.ts';
import type { RowCollector } from '../row-collector.ts';
import { asBuffer } from './bytes/ranges.ts';
import { MOST_ID_BYTES } from './limits.ts';
import { Fields } from './rows/fields.ts';

export interface VertexList {
  readonly rows: number;
  /** Keys in the work store of CSV files, each with a header. */
  readonly parts: readonly string[];
}

export async function addListedVertices(
  task: Task,
  collector: RowCollector,
  parts: readonly string[],
  pieces: number,
): Promise<void> {
  const fields = new Fields({ delimiter: ',', comments: '' });
  for (const key of parts.filter((_, at) => at % pieces === task.index)) {
    const part = await untilSound(task.store, key, async () => {
      const bytes = asBuffer(await task.store.get(key));
      return checksumOf([bytes]) === partChecksum(key) ? bytes : undefined;
    });
    task.reserve(collector.heldBytes + part.length);
    for (let at = fields.split(part, 0, part.length, true); at < part.length; ) {
      at = fields.split(part, at, part.length, true);
      const length = fields.count > 0 ? fields.ends[0] - fields.starts[0] : 0;
      if (length > MOST_ID_BYTES)
        throw new InputError(`--vertex-file has an id of more than ${MOST_ID_BYTES} bytes. Shorten it.`);
      if (length > 0) collector.addVertex(collector.code(fields.bytes, fields.starts[0], fields.ends[0]));
    }
  }
}
