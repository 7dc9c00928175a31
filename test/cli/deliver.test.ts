import fs from 'node:fs';
import { expect, test } from 'vitest';
import { deliverFiles } from '../../functions/delivery/deliver.ts';
import { workspace } from '../support/command.ts';
import { MemoryStore } from '../support/memory-store.ts';

/** A prefix whose store fails at its nth write or deletion after `failAt(n)`. */
function bucket() {
  const store = new MemoryStore();
  let left = Infinity;
  for (const call of ['put', 'delete']) {
    const original = store[call].bind(store);
    store[call] = (...args) => (left-- === 0 ? Promise.reject(new Error('cut short')) : original(...args));
  }
  const take = async (file, name) => void (await store.put(`out/${name}`, [fs.readFileSync(file)]));
  const failAt = (count) => {
    left = count;
  };
  return { store, failAt, place: { store, prefix: 'out/', obstacleTo: () => undefined, take } };
}

function deliver(place, tables, text) {
  const names = [...tables.map((table) => `${table}.csv`), 'report.html', 'summary.json'];
  return deliverFiles(workspace(Object.fromEntries(names.map((name) => [name, text]))).cwd, { tables }, place);
}

test.each([0, 1, 2, 3, 4, 5, 6, 7])('a delivery cut short at write %i is no obstacle to the next', async (count) => {
  const { store, place, failAt } = bucket();
  await store.put('out/mine.csv', [Buffer.from('mine')]);
  await deliver(place, ['a', 'b'], 'first');
  failAt(count);
  await expect(deliver(place, ['b', 'c'], 'second')).rejects.toThrow('cut short');
  await deliver(place, ['b'], 'third');
  const keys = (await store.list('out/')).map(({ key }) => key.slice(4));
  expect(keys).toEqual(['.graphstep/written.json', 'b.csv', 'mine.csv', 'report.html', 'summary.json']);
  await expect(deliver(place, ['mine'], 'fourth')).rejects.toThrow('out/mine.csv is in the way');
  expect(Buffer.from(await store.get('out/b.csv')).toString()).toBe('third');
});
