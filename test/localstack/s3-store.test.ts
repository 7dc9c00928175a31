import { randomBytes, randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { S3Store } from '../../functions/aws/s3-store.ts';
import { InputError, MissingObject, ObjectChanged } from '../../functions/engine/errors.ts';
import { stack } from './stack.ts';

const store = new S3Store(stack.outputs.WorkBucket);
const prefix = `scratch/${randomUUID()}/`;
const bytes = (...texts) => texts.map((text) => Buffer.from(text));

test.each([
  [{}, 'abcdef'],
  [{ offset: 2 }, 'cdef'],
  [{ offset: 1, length: 2 }, 'bc'],
  [{ offset: 4, length: 100 }, 'ef'],
  [{ offset: 6, length: 1 }, ''],
  [{ offset: 3, length: 0 }, ''],
])('reads the range %o, aligned for any typed array', async (range, text) => {
  await store.put(`${prefix}a b+é`, bytes('abc', '', 'def'));
  const read = await store.get(`${prefix}a b+é`, range);
  expect([Buffer.from(read).toString(), read.byteOffset]).toEqual([text, 0]);
});

test('an empty object is not a missing one', async () => {
  await store.put(`${prefix}empty`, []);
  expect(await store.get(`${prefix}empty`, { length: 10 })).toHaveLength(0);
  expect(await store.stat(`${prefix}empty`)).toMatchObject({ size: 0 });
  expect(await store.stat(`${prefix}absent`)).toBeUndefined();
  await expect(store.get(`${prefix}absent`)).rejects.toThrow(MissingObject);
  await expect(new S3Store('graphstep-absent').list('')).rejects.toThrow(InputError);
});

test('a version is read only while it is current', async () => {
  const key = `${prefix}versioned`;
  await store.put(key, bytes('one'));
  const [{ version }] = await store.list(key);
  expect(await store.get(key, { version })).toHaveLength(3);
  await store.put(key, bytes('two'));
  await expect(store.get(key, { version })).rejects.toThrow(ObjectChanged);
  await store.delete([key, `${prefix}absent`]);
  await expect(store.get(key, { version })).rejects.toThrow(ObjectChanged);
});

test.each([
  ['in one request', 100],
  ['in parts', 34_000_000],
])('the first conditional write %s wins', async (_, size) => {
  const key = `${prefix}once-${size}`;
  const first = [randomBytes(7), randomBytes(size)];
  expect(await store.put(key, first, { ifAbsent: true })).toBe(true);
  expect(await store.put(key, [randomBytes(size)], { ifAbsent: true })).toBe(false);
  expect(Buffer.concat(first).equals(await store.get(key))).toBe(true);
});

test('lists and deletes more than a page of keys', async () => {
  const keys = Array.from({ length: 1003 }, (_, index) => `${prefix}many/${1000 + index}`);
  for (let at = 0; at < keys.length; at += 20)
    await Promise.all(keys.slice(at, at + 20).map((key) => store.put(key, [])));
  expect((await store.list(`${prefix}many/`)).map(({ key }) => key)).toEqual(keys);
  await store.delete(keys);
  expect(await store.list(`${prefix}many/`)).toEqual([]);
});
