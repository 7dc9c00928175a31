import { lowerBound } from '../../../graph/arrays.ts';
import { type Cuts, ownerOf } from '../../../graph/cuts.ts';
import { positionsIn } from '../pieces.ts';
import type { ArcLists } from './shard-arcs.ts';

const NOTHING_LEFT = 0x7fffffff;

/** Called with the arcs `start` up to `end` of one vertex's list, which all lead into one shard. */
export type Visit = (vertex: number, lists: ArcLists, start: number, end: number) => void;

interface Track {
  readonly lists: ArcLists;
  readonly vertices: Int32Array;
  /** For each vertex, its first arc that is yet to be visited. */
  readonly cursors: Int32Array;
  /** The lowest neighbour that is yet to be visited. */
  next: number;
}

/**
 * Goes through the arcs of some vertices by the shard at their far end, in order. So a worker holds the labels of one
 * other shard at a time, and never opens a shard that no arc leads to.
 */
export class ArcWalk {
  private readonly tracks: Track[];

  constructor(
    lists: readonly ArcLists[],
    sorted: Int32Array,
    private readonly cuts: Cuts,
  ) {
    this.tracks = lists.flatMap((each) => {
      const [start, end] = positionsIn(sorted, each);
      return start < end ? [beginTrack(each, sorted.subarray(start, end))] : [];
    });
  }

  /** The shards that some arc leads into. Call `pass` for each before taking the next. */
  *shards(): Generator<number> {
    for (;;) {
      const next = this.tracks.reduce((least, track) => Math.min(least, track.next), NOTHING_LEFT);
      if (next === NOTHING_LEFT) return;
      yield ownerOf(this.cuts, next);
    }
  }

  /** Moves past the arcs into the shard, visiting them if asked. */
  pass(shard: number, visit?: Visit): void {
    const limit = this.cuts[shard + 1];
    for (const track of this.tracks) if (track.next < limit) advance(track, limit, visit);
  }
}

function beginTrack(lists: ArcLists, vertices: Int32Array): Track {
  const { offsets, neighbours, from } = lists;
  const cursors = new Int32Array(vertices.length);
  let next = NOTHING_LEFT;
  for (let i = 0; i < vertices.length; i++) {
    const arc = offsets[vertices[i] - from];
    cursors[i] = arc;
    if (arc < offsets[vertices[i] - from + 1] && neighbours[arc] < next) next = neighbours[arc];
  }
  return { lists, vertices, cursors, next };
}

function advance(track: Track, limit: number, visit?: Visit): void {
  const { lists, vertices, cursors } = track;
  const { offsets, neighbours, from } = lists;
  let next = NOTHING_LEFT;
  for (let i = 0; i < vertices.length; i++) {
    const start = cursors[i];
    const stop = offsets[vertices[i] - from + 1];
    let end = start;
    // A visit reads the arcs anyway, and a scan in order costs less than a search that jumps about.
    if (!visit) end = lowerBound(neighbours, limit, start, stop);
    else while (end < stop && neighbours[end] < limit) end++;
    if (end > start && visit) visit(vertices[i], lists, start, end);
    cursors[i] = end;
    if (end < stop && neighbours[end] < next) next = neighbours[end];
  }
  track.next = next;
}
