/** The supersteps of ingest. */
import type { Run } from '../engine/contract.ts';
import { MB } from '../engine/memory.ts';
import { MOST_TASKS } from '../engine/planner.ts';
import { shardCount } from '../graph/cuts.ts';
import { planPieces } from '../ingest/pieces.ts';
import { namedBy } from './degrees.ts';
import type { Profile } from './profile.ts';
import { SECTION_BYTES, type StoredGraph } from './stored-graph.ts';
import { alike, eachShard, type Phase, Traffic } from './traffic.ts';

/** How ingest reads a file, and stores one that it has unpacked. */
const READ = { bytes: 2 * MB, together: 4 } as const;
const UNPACKED_OBJECT_BYTES = 32 * MB;
const FILES_PER_PIECE = 200;
const BYTES_PER_PIECE = 1e9;
/** On one core. */
const PER_SECOND = { inflated: 2e8, parsed: 1.5e8, ids: 1e7, routed: 3e7, built: 1.5e7 } as const;

export function countPieces(run: Run, { files, textBytes, estimate }: Profile): number {
  const least = Math.min(MOST_TASKS, Math.ceil(files / FILES_PER_PIECE + textBytes / BYTES_PER_PIECE));
  return Math.max(least, planPieces(run, estimate));
}

function unpacking(run: Run, { files, bytes, textBytes, largestPacked }: Profile): Phase[] {
  if (files === 1 && largestPacked === undefined) return [];
  const count = Math.min(files, MOST_TASKS, Math.max(run.settings.concurrency, Math.ceil(bytes / 2e9)));
  // No task can share a file with another, so the largest sets the pace.
  const first = Math.max(bytes / count, largestPacked ?? 0);
  const tasks = Array.from({ length: count }, (_, i) => {
    const packed = i === 0 ? first : (bytes - first) / (count - 1);
    const looks = (files - 1) / count;
    const task = new Traffic().fetch(2 * looks, looks * Math.min(bytes / files, MB / 4), READ.together);
    if (largestPacked === undefined) return task;
    const text = (packed * textBytes) / bytes;
    return task
      .fetch(Math.ceil(packed / READ.bytes), packed, READ.together)
      .write(text, Math.min(UNPACKED_OBJECT_BYTES, textBytes / files + 1))
      .compute(text / PER_SECOND.inflated, UNPACKED_OBJECT_BYTES);
  });
  return [{ name: 'unpack', tasks }];
}

function readText({ files, bytes, textBytes, largestPacked }: Profile, pieces: number): Traffic {
  const text = textBytes / pieces;
  const task = new Traffic();
  if (largestPacked !== undefined) task.fetch(1 + Math.ceil(text / (4 * MB)), Math.min(textBytes, text + MB));
  else {
    // A small archive is read from its beginning by every piece.
    const read = textBytes > bytes ? Math.max(bytes / pieces, bytes / files) : Math.min(bytes, text + (16 << 10));
    task.fetch(Math.ceil(Math.max(read / READ.bytes, files / pieces)), read, files > pieces ? 1 : READ.together);
  }
  return task.compute(text / PER_SECOND.parsed, 0);
}

export function modelIngest(run: Run, stored: StoredGraph, pieces: number): Phase[] {
  const { profile } = stored;
  const rows = profile.rows / pieces;
  const idBytes = profile.idBytes > 0 ? 8 + profile.idBytes : 4;
  const weightBytes = profile.weighted ? 4 : 0;
  const ids = namedBy(profile.degrees, 1 / pieces);
  const owned = profile.vertices / pieces;
  const builders = shardCount(stored.parts);
  // Bytes of what each task passes on.
  const listed = ids * (idBytes + 4) + pieces * SECTION_BYTES;
  const edges = rows * (8 + weightBytes);
  const places = 6 * ids + pieces * SECTION_BYTES;
  const named = owned * (idBytes + 6);
  const routed = 2 * rows * (6 + weightBytes) + named + 2 * builders * SECTION_BYTES;

  const parse = readText(profile, pieces)
    .save(listed + edges)
    .compute(0, 3 * edges + 4 * listed);
  const deal = new Traffic().read(1, listed + edges, listed).save(listed);
  const number = new Traffic()
    .read(pieces, listed, listed / pieces)
    .save(places + named)
    .compute(ids / PER_SECOND.ids, 64 * ids + 3 * ids * profile.idBytes);
  const route = new Traffic()
    .read(pieces, places + named, places / pieces)
    .readMore(1, places + named, named)
    .read(1, listed + edges, listed)
    .readMore(1, listed + edges, edges)
    .save(routed)
    .compute(rows / PER_SECOND.routed, edges + routed + 24 * ids);
  const build = eachShard(stored.parts, (task, range) => {
    const arcs = (stored.arcs(range) * profile.rows) / profile.edges;
    const [arcBytes, names] = [arcs * (6 + weightBytes), (range.to - range.from) * (idBytes + 4)];
    return task
      .read(pieces, routed, arcBytes / pieces)
      .readMore(pieces, routed, names / pieces)
      .write(stored.bytes(range))
      .compute(arcs / 2 / PER_SECOND.built, arcBytes + 4 * names + stored.bytes(range));
  });
  return [
    ...unpacking(run, profile),
    ...(profile.isOutlined ? [{ name: 'outline', tasks: alike(pieces, readText(profile, pieces)) }] : []),
    ...Object.entries({ parse, deal, number, route }).map(([name, task]) => ({ name, tasks: alike(pieces, task) })),
    { name: 'build', tasks: build },
  ];
}
