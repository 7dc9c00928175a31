/**
 * V8 forgets a shape of object at any collection that finds none alive, and with it the optimized code of every function
 * that had met one. Between tasks nearly everything is dead, so each task would warm the same loops up again. One small
 * specimen of a shape prevents that.
 */
import type { NumberArray } from '../wasm/arena.ts';

/** Bundles have a few dozen shapes, unless their names are data. */
const MOST_SPECIMENS = 500;

const specimens = new Map<unknown, object>();

export function keepInstance(instance: object): void {
  specimens.set(instance.constructor, instance);
}

/** For a record that began as `{}` and got its fields one by one. The specimen holds none of its arrays. */
export function keepShapeOf<T extends object>(record: T): T {
  const names = Object.keys(record).join();
  if (specimens.has(names) || specimens.size >= MOST_SPECIMENS) return record;
  const specimen: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(record))
    specimen[name] = ArrayBuffer.isView(value)
      ? (value as NumberArray).slice(0, 0)
      : typeof value === 'number'
        ? value
        : null;
  specimens.set(names, specimen);
  return record;
}

/** The fields of the parts in one record, whose shape lasts. Spreading them would make a new one. */
export const joined = <A extends object, B extends object>(first: A, second?: B): A & B =>
  keepShapeOf(Object.assign({}, first, second));
