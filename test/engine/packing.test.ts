import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeBundle, encodeBundle } from '../../functions/engine/bundle.ts';
import { Random } from '../../functions/graph/random.ts';

const bytesOf = (values) => Buffer.concat(encodeBundle({ values }));
const through = (values) => decodeBundle(new Uint8Array(bytesOf(values))).values;
const asBytes = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

/** Stretches of plain values, rising ones, a random walk and repeats, each of some width. */
const stretches = fc.array(fc.tuple(fc.nat(3), fc.integer({ min: 1, max: 32 }), fc.nat(700)), { maxLength: 12 });

function numbersOf(plan: [number, number, number][], seed: number) {
  const random = new Random(seed);
  let last = 0;
  return plan.flatMap(([shape, width, length]) =>
    Array.from({ length }, () => {
      const code = random.bits() >>> (32 - width);
      last = [code, last + code, last + code - 2 ** (width - 1), last][shape] | 0;
      return last;
    }),
  );
}

test.each([Int32Array, Uint32Array, Uint16Array, Uint8Array, Float32Array, Float64Array])(
  '%o comes back bit for bit',
  (kind) =>
    fc.assert(
      fc.property(stretches, fc.nat(), (plan, seed) => {
        // Zeros after them make packing pay, so that every width is packed.
        const values = kind.from([...numbersOf(plan, seed), ...new Array(3000).fill(0)]);
        const back = through(values);
        expect(back.constructor).toBe(kind);
        expect(asBytes(back).equals(asBytes(values))).toBe(true);
      }),
      { numRuns: 150, seed: 1 },
    ),
);

test.each([Infinity, -Infinity, -0, Number.NaN, 0.5, -1, 2 ** 31 - 2, 2 ** 31 - 1, 2 ** 32, 1e-300])(
  'a float of %d survives among whole ones, past the first chunk too',
  (odd) => {
    const values = Float64Array.from({ length: 70_001 }, (_, i) => (i === 40_000 ? odd : i % 5));
    expect(asBytes(through(values)).equals(asBytes(values))).toBe(true);
  },
);

test('sorted, small and repeated numbers shrink, and noise does not grow', () => {
  const random = new Random(1);
  const length = 100_000;
  const bitsEach = (values) => (8 * bytesOf(values).length) / length;
  expect(bitsEach(Int32Array.from({ length }, (_, i) => 1e9 + 40 * i + random.below(20)))).toBeLessThan(7.1);
  expect(bitsEach(Float64Array.from({ length }, () => random.below(200)))).toBeLessThan(9.1);
  expect(bitsEach(new Float64Array(length).fill(Infinity))).toBeLessThan(0.1);
  expect(bitsEach(Int32Array.from({ length }, () => random.bits()))).toBeLessThan(32.1);
});
