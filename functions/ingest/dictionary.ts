/**
 * The id dictionary, in as many ranges of the id order as there are pieces. Each range learns how many rows name
 * each of its ids. A vertex's number follows from that: by class of row count, then by range, then by id.
 */
import { defineStep, type Task } from '../engine/contract.ts';
import { nothing, sum } from '../engine/fold.ts';
import { concatenate, orderByKey, pick, sequence } from '../graph/arrays.ts';
import { compareIds, concatenateIds, type Ids, idsOf, pickIds } from '../graph/ids.ts';
import { defineState } from '../program/state.ts';
import { type PieceIds, type PieceReport, pieceIds, type Sized } from './pieces.ts';
import { unify } from './unify.ts';

/** Counts are exact up to here, and in steps of 4% beyond, which keeps reduce's table small. */
const EXACT_COUNTS = 64;
const CLASSES_PER_DOUBLING = 16;
const CLASSES = 1024;

function classOf(count: number): number {
  if (count < EXACT_COUNTS) return count;
  return EXACT_COUNTS + Math.floor(Math.log2(count / EXACT_COUNTS) * CLASSES_PER_DOUBLING);
}

/** Where ids fall in the numbering: each one's class, and its rank among its range's ids of that class. */
export interface Places {
  readonly classes: Uint16Array;
  readonly ranks: Int32Array;
  /** Among all the ids of its range. */
  readonly order: Int32Array;
}

/** A range's ids, in the order of their numbers. */
export interface RangeVertices extends Ids, Places {}

export const rangeVertices = defineState<RangeVertices>('vertices');

export interface ClassTotals {
  readonly class: number;
  /** By dictionary range. */
  readonly vertices: number[];
  arcs: number;
  idBytes: number;
}

type ClassRow = [cls: number, vertices: number, arcs: number, idBytes: number];

/** The first id of each range but the first, so that ranges receive about as many ids each. */
export function chooseSplitters(reports: readonly PieceReport[]): string[] {
  const texts = reports.flatMap((report) => report.samples);
  const weights = reports.flatMap(({ samples, ids }) => samples.map(() => ids / samples.length));
  const ids = idsOf(texts);
  const share = sum(weights) / reports.length;
  const splitters: string[] = [];
  let passed = 0;
  for (const sample of [...texts.keys()].sort((a, b) => compareIds(ids, a, ids, b))) {
    if (splitters.length + 1 < reports.length && passed >= share * (splitters.length + 1))
      splitters.push(texts[sample]);
    passed += weights[sample];
  }
  return splitters;
}

export const dealIds = defineStep({
  name: 'ingest.deal',
  bytes: ({ bytes }) => bytes,
  async map(task, args: Sized & { splitters: string[] }): Promise<null> {
    const ids = await pieceIds.restore(task);
    const splitters = idsOf(args.splitters);
    for (let range = 0, start = 0; start < ids.codes.length; range++) {
      let end = range < splitters.codes.length ? start : ids.codes.length;
      for (let high = ids.codes.length; end < high; ) {
        const middle = (end + high) >>> 1;
        if (compareIds(ids, middle, splitters, range) < 0) end = middle + 1;
        else high = middle;
      }
      if (end > start)
        task.send(range, { ...pickIds(ids, sequence(start, end)), counts: ids.counts.subarray(start, end) });
      start = end;
    }
    return null;
  },
  reduce: nothing,
});

export const placeIds = defineStep({
  name: 'ingest.number',
  bytes: ({ bytes }) => bytes,
  async map(task: Task, _: Sized): Promise<ClassRow[]> {
    const lists = await task.allMail<PieceIds>();
    const lengths = lists.map((list) => list.codes.length);
    task.reserve(64 * sum(lengths) + 3 * sum(lists.map((list) => list.bytes.length)));
    const mentions = concatenateIds(lists);
    const { vertexOf, firstMention } = unify(mentions, lengths);
    const rows = concatenate(
      lists.map((list) => list.counts),
      new Int32Array(0),
    );
    const counts = new Float64Array(firstMention.length);
    addCounts(counts, vertexOf, rows);
    const { places, totals } = classify({ ...mentions, codes: pick(mentions.codes, firstMention) }, counts);

    let start = 0;
    for (const { sender, codes } of lists) {
      const theirs = vertexOf.subarray(start, start + codes.length);
      task.send(sender, { classes: pick(places.classes, theirs), ranks: pick(places.ranks, theirs), order: theirs });
      start += codes.length;
    }
    const order = orderByKey(places.classes, CLASSES);
    const vertices: RangeVertices = {
      ...pickIds(mentions, pick(firstMention, order)),
      classes: pick(places.classes, order),
      ranks: pick(places.ranks, order),
      order,
    };
    rangeVertices.save(task, vertices);
    return totals;
  },
  reduce: totalClasses,
});

/** From each range's rows. */
export function totalClasses(reports: readonly ClassRow[][]): ClassTotals[] {
  const byClass = new Map<number, ClassTotals>();
  reports.forEach((rows, range) => {
    for (const [cls, vertices, arcs, idBytes] of rows) {
      const totals = byClass.get(cls) ?? { class: cls, vertices: reports.map(() => 0), arcs: 0, idBytes: 0 };
      totals.vertices[range] = vertices;
      totals.arcs += arcs;
      totals.idBytes += idBytes;
      byClass.set(cls, totals);
    }
  });
  return [...byClass.values()].sort((a, b) => a.class - b.class);
}

function addCounts(counts: Float64Array, vertexOf: Int32Array, rows: Int32Array): void {
  for (let i = 0; i < vertexOf.length; i++) counts[vertexOf[i]] += rows[i];
}

/** Of distinct ids in order, with the rows that name each. */
export function classify(
  { codes, offsets }: Ids,
  counts: Float64Array | Int32Array,
): { places: Omit<Places, 'order'>; totals: ClassRow[] } {
  const places = { classes: new Uint16Array(counts.length), ranks: new Int32Array(counts.length) };
  const [vertices, arcs, idBytes] = Array.from({ length: 3 }, () => new Float64Array(CLASSES));
  for (let vertex = 0; vertex < counts.length; vertex++) {
    const cls = classOf(counts[vertex]);
    const code = codes[vertex];
    places.classes[vertex] = cls;
    places.ranks[vertex] = vertices[cls]++;
    arcs[cls] += counts[vertex];
    if (code < 0) idBytes[cls] += offsets[~code + 1] - offsets[~code];
  }
  const totals = Array.from(vertices, (count, cls): ClassRow => [cls, count, arcs[cls], idBytes[cls]]);
  return { places, totals: totals.filter(([, count]) => count > 0) };
}

/** For each class that has any, the first number that each range gives out. */
export interface Starts {
  readonly classes: readonly number[];
  readonly firstNumbers: readonly (readonly number[])[];
}

export function startsOf(totals: readonly ClassTotals[]): Starts & { vertices: number } {
  let vertices = 0;
  const firstNumbers = totals.map((ofClass) =>
    ofClass.vertices.map((count) => {
      vertices += count;
      return vertices - count;
    }),
  );
  return { classes: totals.map((ofClass) => ofClass.class), firstNumbers, vertices };
}

/** The numbers of one range's ids. */
export function numbersOf({ classes, ranks }: Omit<Places, 'order'>, range: number, starts: Starts): Int32Array {
  const first = new Int32Array(CLASSES);
  for (const [i, cls] of starts.classes.entries()) first[cls] = starts.firstNumbers[i][range];
  return countedFrom(first, classes, ranks);
}

function countedFrom(first: Int32Array, classes: Uint16Array, ranks: Int32Array): Int32Array {
  const numbers = new Int32Array(ranks.length);
  for (let i = 0; i < numbers.length; i++) numbers[i] = first[classes[i]] + ranks[i];
  return numbers;
}
