/** The levels of a wave's searches, stacked on the way out and taken off on the way back. Only the top is ever held. */
import type { Task } from '../../engine/contract.ts';
import { grown, IntList } from '../../graph/arrays.ts';
import { joinRows, type Rows } from '../../program/scatter.ts';
import { defineState, type State } from '../../program/state.ts';

/** Rows are in the order of their searches. A value is a count of paths, or a share. */
export interface Visits {
  readonly searches: Int32Array;
  readonly values: Float64Array;
}

export class VisitList {
  private readonly keys = new IntList();
  private readonly searches = new IntList();
  private values = new Float64Array(16);

  get length(): number {
    return this.keys.length;
  }

  vertexAt(i: number): number {
    return this.keys.values[i];
  }

  push(vertex: number, search: number, value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length] = value;
    this.keys.push(vertex);
    this.searches.push(search);
  }

  get rows(): Rows<Visits> {
    return { keys: this.keys.view(), searches: this.searches.view(), values: this.values.subarray(0, this.length) };
  }
}

/** Some levels, end to end, and how many pages lie under them. */
interface Page extends Rows<Visits> {
  readonly starts: Int32Array;
  readonly below: number;
}

/** The top page is saved in every round, and put away once it has this many rows. */
const PAGE_ROWS = 1 << 15;

const topPage = defineState<Page>('betweenness.levels');
const pageAt = (index: number): State<Page> => defineState<Page>(`betweenness.levels.${index}`);
const emptyPage = (below: number): Page => ({ ...new VisitList().rows, starts: new Int32Array(0), below });

export async function pushLevel(task: Task, level: readonly Rows<Visits>[]): Promise<void> {
  const { starts, below, ...rows } = (await topPage.find(task)) ?? emptyPage(0);
  const page = { ...(joinRows([rows, ...level]) ?? rows), starts: Int32Array.of(...starts, rows.keys.length), below };
  const isFull = page.keys.length >= PAGE_ROWS;
  if (isFull) pageAt(below).save(task, page);
  topPage.save(task, isFull ? emptyPage(below + 1) : page);
}

/** The level stays on the stack until `pop` is called. */
export async function topLevel(task: Task): Promise<{ level: Rows<Visits>; pop(): void }> {
  const top = await topPage.restore(task);
  const { starts, below, ...rows } = top.starts.length > 0 ? top : await pageAt(top.below - 1).restore(task);
  const part = (from: number, to?: number): Rows<Visits> => ({
    keys: rows.keys.subarray(from, to),
    searches: rows.searches.subarray(from, to),
    values: rows.values.subarray(from, to),
  });
  const start = starts[starts.length - 1];
  return {
    level: part(start),
    pop: () => topPage.save(task, { ...part(0, start), starts: starts.subarray(0, -1), below }),
  };
}
