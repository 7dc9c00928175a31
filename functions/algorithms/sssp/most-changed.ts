/** The vertices whose distances a batch changed most, for the report. */
import { compareIds, type Ids, idAt, idsOf } from '../../graph/ids.ts';
import { spell } from '../../program/numbers.ts';
import { type Card, card, type Heading, vertexId } from '../../program/view.ts';

/** Vertices that were cut off or newly reached have a few rows of their own, or they would take them all. */
const MOST = { moved: 10, cutOrJoined: 5 } as const;

/** A distance is absent where there is no path. */
export interface Change {
  readonly source: string;
  readonly vertex: string;
  readonly before?: number;
  readonly after?: number;
}

/** Keeps the greatest changes offered. Equal ones go by `compare`, so that the order of the offers does not matter. */
class Greatest<T> {
  private readonly moved: T[] = [];
  private readonly cutOrJoined: T[] = [];

  constructor(
    private readonly sizeOf: (item: T) => number,
    private readonly compare: (a: T, b: T) => number,
  ) {}

  offer(item: T): void {
    const size = this.sizeOf(item);
    const kind = size === Infinity ? 'cutOrJoined' : 'moved';
    const kept = this[kind];
    const beats = (other: T): boolean =>
      size > this.sizeOf(other) || (size === this.sizeOf(other) && this.compare(item, other) < 0);
    let at = kept.length;
    while (at > 0 && beats(kept[at - 1])) at--;
    if (at === MOST[kind]) return;
    kept.splice(at, 0, item);
    kept.splice(MOST[kind]);
  }

  all(): T[] {
    return [...this.cutOrJoined, ...this.moved];
  }
}

export function mostChangedIn(source: string, ids: Ids, before: Float64Array, after: Float64Array): Change[] {
  const greatest = new Greatest<number>(
    (i) => Math.abs(after[i] - before[i]),
    (i, j) => compareIds(ids, i, ids, j),
  );
  for (let i = 0; i < before.length; i++) if (before[i] !== after[i]) greatest.offer(i);
  const finite = (distance: number): number | undefined => (distance === Infinity ? undefined : distance);
  return greatest
    .all()
    .map((i) => ({ source, vertex: idAt(ids, i), before: finite(before[i]), after: finite(after[i]) }));
}

export function mergeChanges(lists: readonly (readonly Change[])[]): Change[] {
  const greatest = new Greatest<Change>(
    ({ before = Infinity, after = Infinity }) => Math.abs(after - before),
    (a, b) => compareIds(idsOf([a.vertex]), 0, idsOf([b.vertex]), 0),
  );
  for (const change of lists.flat()) greatest.offer(change);
  return greatest.all();
}

export function changesCard(changes: readonly Change[], hasSources: boolean): Card {
  const headings: Heading[] = [
    ...(hasSources ? [{ title: 'source', holds: 'text' } as const] : []),
    { title: 'vertex', holds: 'text' },
    ...['before', 'after', 'change'].map((title) => ({ title })),
  ];
  const rows = changes.map(({ source, vertex, before, after }) => {
    const shift = (after ?? 0) - (before ?? 0);
    const moved = `${shift > 0 ? '+' : ''}${spell(shift, 6)}`;
    return [
      ...(hasSources ? [vertexId(source)] : []),
      vertexId(vertex),
      ...[before, after].map((distance) => (distance === undefined ? '∞' : spell(distance, 6))),
      after === undefined ? 'cut off' : before === undefined ? 'reached' : moved,
    ];
  });
  return card('Distances that changed most', { headings, rows }, 'The table sssp-changes has them all.');
}
