import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { MissingObject, ObjectChanged } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';

const root = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-store-'));
const store = new FolderStore(root);
const text = async (...args: Parameters<FolderStore['get']>) => Buffer.from(await store.get(...args)).toString();
afterAll(() => fs.rmSync(root, { recursive: true }));

test('reads ranges, cut short at the end', async () => {
  await store.put('a/range', [Buffer.from('abc'), Buffer.from('def')]);
  expect(await text('a/range', { offset: 2, length: 2 })).toBe('cd');
  expect(await text('a/range', { offset: 4, length: 99 })).toBe('ef');
  await expect(store.get('a/none')).rejects.toThrow(MissingObject);
});

test('a conditional write keeps the first value', async () => {
  expect(await store.put('once', [Buffer.from('first')], { ifAbsent: true })).toBe(true);
  expect(await store.put('once', [Buffer.from('second')], { ifAbsent: true })).toBe(false);
  expect(await text('once')).toBe('first');
});

test('lists by prefix, which need not end at a folder', async () => {
  for (const key of ['l/commit-2', 'l/commit-1', 'l/commit-d/x', 'l/task']) await store.put(key, []);
  await store.delete(['l/commit-2', 'l/never']);
  expect((await store.list('l/commit-')).map(({ key }) => key)).toEqual(['l/commit-1', 'l/commit-d/x']);
});

test('refuses to read on in a file that was overwritten', async () => {
  await store.put('input', [Buffer.from('old')]);
  const version = (await store.stat('input'))?.version;
  expect(await text('input', { version })).toBe('old');
  await store.put('input', [Buffer.from('newer')]);
  await expect(store.get('input', { version })).rejects.toThrow(ObjectChanged);
});
