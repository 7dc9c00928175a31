/** Gives the ids of all rows the numbers that the dictionary would. */
import type { Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { greatestOf, inverted } from '../../graph/arrays.ts';
import { mergeGaps, sampleGaps } from '../../graph/gaps.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Ids } from '../../graph/ids.ts';
import { addressOf, addressOrNone } from '../../wasm/arena.ts';
import { type ClassTotals, classify, numbersOf, startsOf, totalClasses } from '../dictionary.ts';
import { listIds, planTable } from '../index-rows.ts';
import type { RowCollector } from '../row-collector.ts';
import { CHUNK_ROWS, type Workshop } from './workshop.ts';

export interface Numbering {
  /** In order. */
  readonly ids: Ids;
  /** Each vertex's position among them. */
  readonly order: Int32Array;
  readonly classes: readonly ClassTotals[];
  /** Code c has its vertex at `c + shift`. */
  readonly numbers: Int32Array;
  readonly shift: number;
  readonly gaps: Graph['gaps'];
  readonly selfLoops: number;
  /** Every weight is a whole number of 16 bits. */
  readonly areSmall: boolean;
}

export function numberVertices(task: Task, collector: RowCollector, shop: Workshop): Numbering {
  const { largestCode, areSmall } = survey(shop);
  const largest = Math.max(largestCode, greatestOf(collector.declared.view()));
  const table = planTable(task, collector, shop.ends, largest);
  const { entries, selfLoops } = countEnds(shop, table.length, table.shift);
  const ids = listIds(task, collector, table, entries);
  const { places, totals } = classify(ids, ids.counts);
  const classes = totalClasses([totals]);
  const vertexAt = numbersOf(places, 0, startsOf(classes));
  const gapsBy = (positionOf: (code: number) => number): readonly number[] =>
    mergeGaps([sampleGaps(shop.ends, (code) => positionOf(entries[code + table.shift]))]);
  const gaps = { degree: gapsBy((position) => vertexAt[position]), ids: gapsBy((position) => position) };
  const { arena, team } = shop;
  const chunks = Math.ceil(table.length / CHUNK_ROWS);
  team.run('renumber', chunks, table.length, CHUNK_ROWS, addressOf(entries), addressOf(arena.copyOf(vertexAt)));
  const order = inverted(vertexAt, vertexAt.length);
  return { ids, order, classes, numbers: entries, shift: table.shift, gaps, selfLoops, areSmall };
}

function survey(shop: Workshop): { largestCode: number; areSmall: boolean } {
  const { rows, chunks } = shop;
  const arena = shop.makeRoom(8 * chunks);
  const [mosts, larges] = [arena.blank(Int32Array, chunks), arena.blank(Int32Array, chunks)];
  shop.team.run('survey', chunks, rows, CHUNK_ROWS, ...[shop.ends, shop.weights, mosts, larges].map(addressOrNone));
  return { largestCode: greatestOf(mosts), areSmall: !larges.includes(1) };
}

/** It leaves room for a number for each entry. */
function countEnds(shop: Workshop, length: number, shift: number): { entries: Int32Array; selfLoops: number } {
  const { rows, chunks } = shop;
  // A table for each thread pays only while the tables are smaller than the rows.
  const count = length * shop.team.threads <= 4 * rows ? shop.team.threads : 1;
  const arena = shop.makeRoom(length * (8 + count) + 4 * chunks);
  const [entries, tables] = [arena.zeroed(Int32Array, length), arena.zeroed(Uint8Array, length * count)];
  const loops = arena.blank(Int32Array, chunks);
  const { team, ends } = shop;
  const origins = [addressOf(tables) + shift, length, addressOf(entries) + 4 * shift];
  const args = [rows, CHUNK_ROWS, addressOf(ends), ...origins, addressOf(loops)];
  if (count === team.threads) team.run('countEnds', chunks, ...args);
  else team.runAlone('countEnds', chunks, ...args);
  team.run(
    'addCounts',
    Math.ceil(length / CHUNK_ROWS),
    length,
    CHUNK_ROWS,
    addressOf(tables),
    count,
    addressOf(entries),
  );
  arena.recycle(tables);
  return { entries, selfLoops: sum(loops) };
}
