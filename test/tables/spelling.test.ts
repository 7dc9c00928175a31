import fc from 'fast-check';
import { expect, test } from 'vitest';
import { idsOf } from '../../functions/graph/ids.ts';
import { mix } from '../../functions/graph/random.ts';
import { spellRows } from '../../functions/results/spelling.ts';

function spelt(columns) {
  let text = '';
  spellRows(columns, (bytes) => {
    text = Buffer.from(bytes).toString();
  });
  return text;
}

function expectAsJavaScript(values: Iterable<number>) {
  const all = Float64Array.from(values);
  const lines = spelt([{ values: all }]).split('\n');
  expect([...all].filter((value, i) => lines[i] !== String(value))).toEqual([]);
}

test('numbers at every boundary are spelt as JavaScript spells them', () => {
  const twos = Array.from({ length: 2098 }, (_, i) => 2 ** (i - 1074));
  const tens = Array.from({ length: 632 }, (_, i) => Number(`1e${i - 323}`));
  const near = [...twos, ...tens].flatMap((x) => [x, x * (1 + 2 ** -52), x * (1 - 2 ** -53), x - 1, 5 * x, -x]);
  expectAsJavaScript([...near, 0, -0, Number.NaN, Infinity, -Infinity, Number.MAX_VALUE, 0.1 + 0.2, 1.5, 123456.789]);
});

test('so are doubles and singles of any bits', () => {
  const bits = Int32Array.from({ length: 200_000 }, (_, i) => mix(i));
  expectAsJavaScript(new Float64Array(bits.buffer));
  expectAsJavaScript(new Float32Array(bits.buffer));
  expectAsJavaScript(Array.from(bits, (word, i) => word / 10 ** (i % 12)));
  expectAsJavaScript(new Float64Array(bits.map((_, i) => (i % 2 ? 0 : i / 2)).buffer));
  fc.assert(fc.property(fc.array(fc.double(), { minLength: 1 }), expectAsJavaScript));
});

test('ids are looked up, and an absent one leaves its cell empty', () => {
  const ids = idsOf(['7', '999999999', '0']);
  const columns = [
    { values: Int32Array.of(2, 1, 0), ids },
    { values: Int32Array.of(-1, 5, -2147483648) },
    { values: Int32Array.of(-1, 0, 1), ids },
  ];
  expect(spelt(columns)).toBe('0,-1,\n999999999,5,7\n7,-2147483648,999999999\n');
});
