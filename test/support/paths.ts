/** A plain model of a changing graph, with shortest paths by definition, and updates run in memory. */
import { expect } from 'vitest';
import { createHost } from '../../functions/engine/host.ts';
import type { Store } from '../../functions/engine/store.ts';
import { createRun, inheritOptions, type Platform } from '../../functions/job/index.ts';
import { updateId } from '../../functions/updates/job.ts';
import { latestNumber } from '../../functions/updates/snapshot.ts';
import { MemoryStore } from './memory-store.ts';
import { drive, readResults, testPlatform } from './run-job.ts';

export type Row = [source: string, target: string, weight: number];
export type Change = ['+', string, string, number] | ['-', string, string];

export class Model {
  readonly arcs = new Map<string, Map<string, number>>();

  constructor(
    rows: readonly Row[],
    readonly directed: boolean,
  ) {
    for (const [u, v, weight] of rows) this.apply(['+', u, v, Math.min(weight, this.weight(u, v))]);
  }

  weight(u: string, v: string) {
    return this.arcs.get(u)?.get(v) ?? Infinity;
  }

  /** True for a deletion of an edge that is not there. A self-loop is never an edge, and is never missed. */
  apply([sign, u, v, weight]: Change) {
    const isAbsent = sign === '-' && u !== v && this.weight(u, v) === Infinity;
    if (sign === '+') for (const end of [u, v]) this.arcs.set(end, this.arcs.get(end) ?? new Map());
    for (const [tail, head] of this.directed
      ? [[u, v]]
      : [
          [u, v],
          [v, u],
        ]) {
      if (sign === '-') this.arcs.get(tail)?.delete(head);
      else if (u !== v) this.arcs.get(tail)?.set(head, weight);
    }
    return isAbsent;
  }

  get edges() {
    const pairs = [...this.arcs].flatMap(([u, heads]) => [...heads.keys()].map((v) => `${[u, v].sort()}`));
    return new Set(pairs).size;
  }

  /** Dijkstra's algorithm, without a heap. */
  distances(source: string) {
    const distances = new Map([...this.arcs.keys()].map((vertex) => [vertex, vertex === source ? 0 : Infinity]));
    const distanceOf = (vertex: string) => distances.get(vertex) as number;
    for (const left = new Set(distances.keys()); left.size > 0; ) {
      const nearest = [...left].reduce((a, b) => (distanceOf(b) < distanceOf(a) ? b : a));
      left.delete(nearest);
      for (const [head, weight] of this.arcs.get(nearest) ?? []) {
        distances.set(head, Math.min(distanceOf(head), distanceOf(nearest) + weight));
      }
    }
    return distances;
  }

  /** Checks rows of vertex, distance and parent: the distances, and that parents lead to the source by shortest paths. */
  expectTree(rows: readonly string[][], source: string) {
    const distances = this.distances(source);
    expect(rows.map(([vertex, distance]) => [vertex, Number(distance)]).sort()).toEqual([...distances].sort());
    const parents = new Map(rows.map(([vertex, , parent]) => [vertex, parent]));
    const isSound = ([vertex, parent]: [string, string]) => {
      if (vertex === source || distances.get(vertex) === Infinity) return parent === '';
      let ancestor = vertex;
      for (let hops = 0; hops < rows.length && ancestor !== source; hops++) ancestor = parents.get(ancestor) as string;
      return (
        ancestor === source && (distances.get(parent) as number) + this.weight(parent, vertex) === distances.get(vertex)
      );
    };
    expect([...parents].filter((entry) => !isSound(entry))).toEqual([]);
  }
}

export const batchText = (changes: readonly Change[]) => changes.map((change) => `${change.join(' ')}\n`).join('');

let tries = 0;

/** Applies the next batch to the run called `run`. */
export async function runUpdate(
  store: Store,
  batch: string | Uint8Array,
  options: Record<string, unknown> = {},
  { cold = false, platform = {} as Partial<Platform> } = {},
) {
  const inputs = new MemoryStore();
  await inputs.put('batch.txt', [Buffer.from(batch)]);
  const newHost = () => createHost({ store, openInput: () => inputs });
  const warm = newHost();
  const update = { run: 'run', number: (await latestNumber(store, 'run')) + 1 };
  const id = updateId(update, `${++tries}`);
  const job = await inheritOptions(store, { update, options, input: { bucket: 'inputs', key: 'batch.txt' } });
  await drive(cold ? newHost : () => warm, await createRun(warm, id, job, { ...testPlatform, ...platform }));
  return readResults(store, id);
}

/** The tables of a stored snapshot. */
export async function readSnapshotTables(store: Store, number: number) {
  const host = createHost({ store, openInput: () => store });
  const id = `export-${++tries}`;
  await drive(() => host, await createRun(host, id, { snapshot: { run: 'run', number }, options: {} }, testPlatform));
  return readResults(store, id);
}

export function copyOf(store: MemoryStore) {
  const copy = new MemoryStore();
  for (const [key, object] of store.objects) copy.objects.set(key, object);
  return copy;
}
