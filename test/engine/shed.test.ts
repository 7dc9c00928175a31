import { expect, test } from 'vitest';
import { narrowedBorder, withoutIdleGhosts } from '../../functions/program/shed.ts';

const ints = (...values: number[]) => Int32Array.from(values);
/** Two owned vertices, then three ghosts of shard 0 and three of shard 1. */
const outline = { owned: 2, size: 8, vertices: ints(50, 51, 1, 2, 3, 11, 12, 13), ghostCuts: ints(2, 5, 8) };
const listing = (...neighbours: number[]) => [
  { offsets: ints(0, 1, neighbours.length), neighbours: ints(...neighbours) },
];

test('a shard forgets the ghosts that its lists have lost, and their owners are told which stay', () => {
  const shed = withoutIdleGhosts(outline, listing(4, 0, 6), new Set([0, 1]));
  expect(shed.outline).toEqual({ owned: 2, size: 4, vertices: ints(50, 51, 3, 12), ghostCuts: ints(2, 3, 4) });
  expect([shed.lists[0].neighbours, shed.positions]).toEqual([ints(2, 0, 3), ints(2, 1)]);
  expect(narrowedBorder({ border: ints(1, 2, 3, 1, 4), borderCuts: ints(0, 3, 5) }, new Map([[0, ints(2)]]))).toEqual({
    border: ints(3, 1, 4),
    borderCuts: ints(0, 1, 3),
  });
});

test('an owner that is not to be woken loses all its ghosts or none', () => {
  expect(withoutIdleGhosts(outline, listing(4, 0), new Set()).outline.vertices).toEqual(ints(50, 51, 1, 2, 3));
  expect(withoutIdleGhosts(outline, listing(4, 6), new Set())).toBeUndefined();
});
