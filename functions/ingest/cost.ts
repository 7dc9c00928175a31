/** What ingest would take, for `graphstep plan`. */

import { PART_BYTES } from '../engine/billing.ts';
import type { Run } from '../engine/contract.ts';
import type { Work } from '../program/cost.ts';
import { ingestLoads, type Known, pieceBytes, type RowEstimate } from './pieces.ts';
import { aheadBytesFor } from './read/bytes/ranges.ts';

/** On one core. */
const INFLATED_BYTES_PER_SECOND = 2e8;

export interface Files {
  readonly files: number;
  /** As stored, and once unpacked. */
  readonly bytes: number;
  readonly textBytes: number;
  /** Stored bytes of the largest file, if the files must be unpacked first. */
  readonly largestPacked?: number;
  /** Whether the format takes a pass before it is parsed. */
  readonly isOutlined: boolean;
}

/** No file is shared among tasks, so the largest bounds how many are of use. */
function unpacking({ settings }: Run, { files, bytes, textBytes, largestPacked }: Files): Work[] {
  if (files === 1 && largestPacked === undefined) return [];
  const tasks = Math.min(files, settings.concurrency, Math.ceil(bytes / (largestPacked ?? 1)));
  const looks = { gets: 2 * (files - 1), waits: (files - 1) / tasks / 2 };
  if (largestPacked === undefined) return [{ tasks, loads: [{ ...looks, seconds: 0, moved: 0 }] }];
  const load = {
    seconds: textBytes / INFLATED_BYTES_PER_SECOND,
    moved: bytes + textBytes,
    written: textBytes,
    objects: Math.max(files, textBytes / (4 * PART_BYTES)),
    gets: looks.gets + files + (4 * bytes) / PART_BYTES,
    waits: looks.waits + (2 * files + bytes / aheadBytesFor(settings) + textBytes / PART_BYTES) / tasks,
  };
  return [{ tasks, loads: [load] }];
}

/** From rows to a graph. Without `input`, another step hands the rows over. */
export function ingestWork(
  run: Run,
  estimate: RowEstimate,
  { pieces, builders }: { pieces: number; builders: number },
  known: Known,
  input?: Files,
): Work[] {
  // A small archive is not unpacked first: every piece of it reads it from its beginning.
  const isReread = input && input.largestPacked === undefined && input.textBytes > input.bytes;
  const textBytes = isReread ? input.bytes * Math.max(1, pieces / input.files) : known.textBytes;
  const [parse, ...assembly] = ingestLoads(estimate, pieces, { ...known, textBytes });
  const work = { tasks: pieces, held: pieceBytes(estimate) / pieces, bytes: known.textBytes + known.graphBytes };
  const outline = { ...parse, moved: known.textBytes, written: 0 };
  return [
    ...(input ? unpacking(run, input) : []),
    { ...work, loads: [...(input?.isOutlined ? [outline] : []), parse, ...assembly.slice(0, -1)] },
    ...assembly.slice(-1).map((build) => ({ ...work, tasks: builders, loads: [build] })),
  ];
}
