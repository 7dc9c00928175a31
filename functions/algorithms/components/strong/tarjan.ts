/** Strong components by one depth-first search (Tarjan, 1972), without recursion, so that it can pause. O(arcs). */
import type { Lists } from '../../../graph/adjacency.ts';
import type { Range } from '../../../graph/graph.ts';
import type { Round } from '../../../program/rounds.ts';
import { defineState } from '../../../program/state.ts';

export const TARJAN_BYTES_PER_VERTEX = 24;
/** The clock is asked after about this many arcs. */
const STRETCH = 1 << 14;

interface Search {
  /** 0 until a vertex is met; then its place in `open`, from 1; and at last the complement of its label. */
  readonly marks: Int32Array;
  /** The vertices that have been met and are in no component yet. */
  readonly open: Int32Array;
  /** For each vertex on the path from the root: it, its next arc, and the least mark that it is known to reach. */
  readonly path: Int32Array;
  readonly arcs: Int32Array;
  readonly lows: Int32Array;
  opened: number;
  depth: number;
  /** Roots are taken from the top down, and this was the last. */
  root: number;
}

const pausedSearch = defineState<Search>('components.search');

function begin(size: number, { from, to }: Range): Search {
  const marks = new Int32Array(size);
  for (let v = 0; v < size; v++) if (v < from || v >= to) marks[v] = ~v;
  const [open, path, arcs, lows] = [0, 1, 2, 3].map(() => new Int32Array(to - from));
  return { marks, open, path, arcs, lows, opened: 0, depth: 0, root: size };
}

/** Goes on for about that many arcs. True at the end. */
function advance(search: Search, { offsets, neighbours }: Lists, work: number): boolean {
  const { marks, open, path, arcs, lows } = search;
  let { opened, depth, root } = search;
  for (let left = work; left > 0 && (depth > 0 || root > 0); left--) {
    let next = -1;
    if (depth === 0) {
      if (marks[--root] === 0) next = root;
    } else {
      const v = path[depth - 1];
      let low = lows[depth - 1];
      let arc = arcs[depth - 1];
      for (const end = offsets[v + 1]; arc < end; arc++) {
        const mark = marks[neighbours[arc]];
        if (mark === 0) {
          next = neighbours[arc++];
          break;
        }
        if (mark > 0 && mark < low) low = mark;
      }
      left -= arc - arcs[depth - 1];
      arcs[depth - 1] = arc;
      lows[depth - 1] = low;
      if (next < 0) {
        depth--;
        if (low === marks[v]) opened = close(search, low - 1, opened);
        else if (low < lows[depth - 1]) lows[depth - 1] = low;
      }
    }
    if (next < 0) continue;
    open[opened++] = path[depth] = next;
    marks[next] = lows[depth] = opened;
    arcs[depth++] = offsets[next];
  }
  Object.assign(search, { opened, depth, root });
  return depth === 0 && root === 0;
}

/** Makes a component of the open vertices from `start` on. */
function close({ marks, open }: Search, start: number, end: number): number {
  let highest = 0;
  for (let i = start; i < end; i++) if (open[i] > highest) highest = open[i];
  for (let i = start; i < end; i++) marks[open[i]] = ~highest;
  return start;
}

type Pausing = Pick<Round<unknown, never, never, never>, 'task' | 'place' | 'isDue' | 'pause'>;

/**
 * Labels each vertex with the highest of its strong component in the subgraph on `within`. Gives nothing if it paused
 * the round, which must then call it again with the same lists.
 */
export async function labelStrong(round: Pausing, lists: Lists, within: Range): Promise<Int32Array | undefined> {
  const { task, place } = round;
  const search = place === undefined ? begin(lists.offsets.length - 1, within) : await pausedSearch.restore(task);
  const stretch = Math.min(STRETCH, 1 + (lists.neighbours.length >> 2));
  while (!advance(search, lists, stretch)) {
    if (!round.isDue(stretch)) continue;
    pausedSearch.save(task, search);
    round.pause(search.root);
    return undefined;
  }
  const { marks } = search;
  for (let v = 0; v < marks.length; v++) marks[v] = ~marks[v];
  return marks;
}
