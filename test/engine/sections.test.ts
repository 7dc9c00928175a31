import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CorruptObject } from '../../functions/engine/errors.ts';
import { collect } from '../../functions/engine/read-ahead.ts';
import { SectionReader } from '../../functions/engine/section-reader.ts';
import { encodeObject, encodeSections } from '../../functions/engine/sections.ts';
import { metered, noUsage } from '../../functions/engine/usage.ts';
import { checkProperty } from '../support/graphs.ts';
import { MemoryStore } from '../support/memory-store.ts';

const bundles = fc.record({
  bytes: fc.uint8Array(),
  numbers: fc.int32Array(),
  reals: fc.float64Array(),
  note: fc.string(),
});

test('sections read back as written, in any order', () =>
  checkProperty(
    fc.asyncProperty(fc.array(bundles, { minLength: 1 }), fc.array(fc.nat()), async (written, picks) => {
      const store = new MemoryStore();
      await store.put('key', encodeSections(written.map((bundle, i) => [`s${i}`, bundle])));
      const wanted = picks.map((pick) => pick % written.length);
      const read = await collect(
        new SectionReader(store).stream(wanted.map((i) => ({ key: 'key', section: `s${i}` }))),
      );
      expect(read).toEqual(wanted.map((i) => written[i]));
    }),
    50,
  ));

test('a flipped bit or a missing tail never yields other values', async () => {
  const bundle = { values: Int32Array.of(1, 2, 3, 4), note: 'x' };
  const whole = Buffer.concat(encodeSections([['only', bundle]]));
  const damaged = [...whole.keys()].flatMap((at) => [
    whole.subarray(0, at),
    whole.map((byte, i) => (i === at ? byte ^ 4 : byte)),
  ]);
  let refused = 0;
  for (const bytes of damaged) {
    const store = new MemoryStore();
    await store.put('key', [bytes]);
    const read = await new SectionReader(store).read({ key: 'key', section: 'only' }).catch((error) => error);
    if (read instanceof CorruptObject) refused++;
    else expect(read).toEqual(bundle);
  }
  // Only the padding after the index is not covered by a checksum.
  expect(refused).toBeGreaterThan(damaged.length - 8);
});

test('a reader fetches its own section of a large object, and with its extent nothing else', async () => {
  const store = new MemoryStore();
  const section = (i) => [`s${i}`, { values: new Float64Array(1 << 17).fill(i + 0.5) }];
  const { chunks, extents } = encodeObject([0, 1, 2].map(section));
  await store.put('key', chunks);
  for (const at of [undefined, extents.get('s1')]) {
    const usage = noUsage();
    const { values } = await new SectionReader(metered(store, usage)).read({ key: 'key', section: 's1', at });
    expect(values[0]).toBe(1.5);
    expect(usage.gets).toBe(at ? 1 : 2);
    expect(usage.bytesRead).toBeLessThan(at ? 2 ** 20 + 64 : 1.1 * 2 ** 20);
  }
});
