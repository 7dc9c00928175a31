import fs from 'node:fs';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { putJson } from '../../functions/engine/store.ts';
import { currentOf } from '../../functions/updates/publish.ts';
import { readSnapshot, snapshotKey } from '../../functions/updates/snapshot.ts';
import { toText } from '../support/graphs.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { batchText, type Change, Model, type Row, readSnapshotTables, runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';

const line = Array.from({ length: 60 }, (_, i): Row => [`${i}`, `${i + 1}`, 3]);

test('snapshots store what changed, are compacted, and all stay readable', async () => {
  const { store, tables } = await runJob('sssp', toText(line), { source: '0', directed: true, shards: 2 });
  const model = new Model(line, true);
  const states = [tables.sssp];
  for (let number = 1; number <= 18; number++) {
    const changes: Change[] = [
      ['+', '58', '59', 10 + number],
      ['+', '60', `n${number}`, 1],
      ['-', '60', `n${number - 2}`],
    ];
    for (const change of changes) model.apply(change);
    states.push((await runUpdate(store, batchText(changes))).tables.sssp);
    model.expectTree(states[number], '0');
  }
  const [first, second, compacted] = await Promise.all([0, 1, 16].map((number) => readSnapshot(store, 'run', number)));
  const count = (pieces: readonly { count: number }[]) => pieces.reduce((total, piece) => total + piece.count, 0);
  expect(count(second.trees[0].labels) - count(first.trees[0].labels)).toBe(3);
  expect(count(second.changes.outward)).toBe(2);
  expect([compacted.layers, count(compacted.trees[0].labels), count(compacted.changes.inward)]).toEqual([0, 77, 17]);
  expect(compacted.added).toHaveLength(1);

  expect(await store.list('scratch/')).toEqual([]);
  const withWholeTable = (await store.list('runs/run/updates/')).flatMap(
    ({ key }) => /(\d+)-\d+\/sssp\//.exec(key)?.[1] ?? [],
  );
  expect(new Set(withWholeTable)).toEqual(new Set(['0017', '0018']));
  expect(await currentOf(store, 'run')).toMatch(/^run\/updates\/0018-/);
  for (const number of [0, 1, 15, 16, 18]) {
    expect((await readSnapshotTables(store, number)).tables.sssp).toEqual(states[number]);
  }
});

/** A store that release 0.1 wrote. Never write it again: later releases must open it as it is. */
async function storedRun() {
  const files = unzipSync(fs.readFileSync(new URL('format-1.zip', import.meta.url)));
  const store = new MemoryStore();
  for (const [key, bytes] of Object.entries(files)) if (!key.endsWith('/')) await store.put(key, [bytes]);
  return store;
}

const brief = (rows: string[][]) => rows.map((row) => row.join(' ').trim());

test('opens every snapshot of format 1, and goes on from the last', async () => {
  const store = await storedRun();
  const read = async (number: number) => brief((await readSnapshotTables(store, number)).tables.sssp);
  expect(await read(0)).toEqual(['007 1.1 1', '1 1 s', '2 1 1', 'far Infinity', 's 0']);
  expect(await read(1)).toEqual(['007 1.1 1', '1 1 s', '2 1 1', 'far 5 né', 'né 3 2', 's 0']);
  // Batch 2 cut s off by approx, which left the cycle of 1 and 2 standing.
  expect(await read(2)).toEqual(['007 1.1 1', '1 5 2', '2 1 1', 'far 5 né', 'né 3 2', 's 0']);
  const { tables, summary } = await runUpdate(store, '+ s 2 10\n');
  expect(brief(tables.sssp)).toEqual(['007 14.1 1', '1 14 2', '2 10 s', 'far 14 né', 'né 12 2', 's 0']);
  expect(summary.graph).toMatchObject({ vertices: 6, edges: 6 });
});

test('a snapshot of a later format, or with a damaged object, is refused', async () => {
  const store = await storedRun();
  const last = await readSnapshot(store, 'run', 2);
  const { bytes } = store.objects.get(last.trees[0].labels[0].key) as { bytes: Uint8Array };
  bytes[bytes.length - 1] ^= 1;
  await expect(readSnapshotTables(store, 2)).rejects.toThrow(/fails its checksum/);
  await putJson(store, snapshotKey('run', 2), { ...last, format: 3 });
  await expect(runUpdate(store, '+ s 2\n')).rejects.toThrow(/newer graphstep/);
});
