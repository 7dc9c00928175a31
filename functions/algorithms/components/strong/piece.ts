/** A shard's piece of what is left of the graph: the arcs that have an end among its vertices. They change in every phase. */
import { type Lists, transpose } from '../../../graph/adjacency.ts';
import { IntList, offsetsOf, pick } from '../../../graph/arrays.ts';
import { Owners, rangeOf, shardCount } from '../../../graph/cuts.ts';
import type { Range } from '../../../graph/graph.ts';
import { VertexSet } from '../../../graph/vertex-set.ts';
import type { Round } from '../../../program/rounds.ts';
import { defineChannel, joinRows, type Rows } from '../../../program/scatter.ts';
import { defineState } from '../../../program/state.ts';

export type Exchange = Pick<Round<unknown, never, never, never>, 'task' | 'graph' | 'cuts' | 'mail' | 'send'>;

/** Keys are tails. */
export type ArcRows = Rows<{ heads: Int32Array }>;

/** Lists are sorted, and hold positions in `vertices`. */
export interface Piece {
  /** The vertices that have an arc here, in order. */
  readonly vertices: Int32Array;
  readonly set: VertexSet;
  /** The positions of those that the shard owns. Only their lists are whole. */
  readonly owned: Range;
  readonly out: Lists;
  readonly in: Lists;
}

/** In place of a vertex that lies on no cycle, or of an arc's head. */
export const GONE = -1;

const arcs = defineChannel<{ heads: Int32Array }>('components.arcs');
const savedPiece = defineState<Lists & { vertices: Int32Array }>('components.piece');

/** Sorts arcs into lists, without repeats. The rows are used up. */
function sortArcs(limit: number, { keys: tails, heads }: ArcRows): Pick<Piece, 'vertices' | 'set' | 'out'> {
  const set = new VertexSet(limit).addAll(tails).addAll(heads);
  const vertices = set.seal();
  set.rankAll(tails);
  set.rankAll(heads);
  const counts = new Int32Array(vertices.length);
  for (let i = 0; i < heads.length; i++) counts[heads[i]]++;
  const byHead = { offsets: offsetsOf(counts), neighbours: new Int32Array(tails.length) };
  for (let i = 0; i < heads.length; i++) byHead.neighbours[byHead.offsets[heads[i]] + --counts[heads[i]]] = tails[i];
  const { offsets, neighbours } = transpose(byHead, vertices.length);
  let kept = 0;
  for (let v = 1, arc = 0; v < offsets.length; offsets[v++] = kept) {
    for (let last = -1; arc < offsets[v]; last = neighbours[arc++])
      if (neighbours[arc] !== last) neighbours[kept++] = neighbours[arc];
  }
  return { vertices, set, out: { offsets, neighbours: neighbours.subarray(0, kept) } };
}

function complete({ task, cuts }: Exchange, { vertices, set, out }: Pick<Piece, 'vertices' | 'set' | 'out'>): Piece {
  const { from, to } = rangeOf(cuts, task.index);
  const below = (vertex: number): number => (vertex < cuts[cuts.length - 1] ? set.rank(vertex) : vertices.length);
  return { vertices, set, out, owned: { from: below(from), to: below(to) }, in: transpose(out, vertices.length) };
}

/** From the arcs that were shipped in the round before. */
export function receivePiece(round: Exchange): Piece {
  const none = { keys: new Int32Array(0), heads: new Int32Array(0) };
  // Joined to an empty row so as to be a copy: a round that pauses gets its mail again.
  return complete(round, sortArcs(round.graph.vertices, joinRows([none, ...arcs.pick(round.mail)]) ?? none));
}

export const savePiece = ({ task }: Exchange, { vertices, out }: Piece): void =>
  savedPiece.save(task, { vertices, ...out });

export async function restorePiece(round: Exchange): Promise<Piece> {
  const { vertices, ...out } = await savedPiece.restore(round.task);
  const set = new VertexSet(round.graph.vertices).addAll(vertices);
  set.seal();
  return complete(round, { vertices, set, out });
}

/** The arcs out of some vertices, between the names of their ends. Loops and what is gone are left out. */
export function renameArcs({ offsets, neighbours }: Lists, { from, to }: Range, names: Int32Array): ArcRows {
  const [keys, heads] = [0, 1].map(() => new Int32Array(offsets[to] - offsets[from]));
  let count = 0;
  for (let v = from; v < to; v++) {
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end && names[v] !== GONE; arc++) {
      keys[count] = names[v];
      heads[count] = names[neighbours[arc]];
      if (heads[count] !== GONE && heads[count] !== names[v]) count++;
    }
  }
  return { keys: keys.subarray(0, count), heads: heads.subarray(0, count) };
}

/** Sends each distinct arc to the owners of its ends, and returns how many there are. */
export function shipArcs(round: Exchange, rows: ArcRows): number {
  const { vertices, out } = sortArcs(round.graph.vertices, rows);
  const owners = ownersOf(round, vertices);
  const letters = perShard(round, () => ({ keys: new IntList(), heads: new IntList() }));
  const post = (shard: number, tail: number, head: number): void => {
    letters[shard].keys.push(vertices[tail]);
    letters[shard].heads.push(vertices[head]);
  };
  for (let v = 0; v < vertices.length; v++) {
    for (let arc = out.offsets[v], end = out.offsets[v + 1]; arc < end; arc++) {
      const head = out.neighbours[arc];
      post(owners[v], v, head);
      if (owners[head] !== owners[v]) post(owners[head], v, head);
    }
  }
  for (const [shard, { keys, heads }] of letters.entries())
    if (keys.length > 0) arcs.send(round, shard, { keys: keys.view(), heads: heads.view() });
  return out.neighbours.length;
}

/** Passes the arcs out of owned vertices on to shard 0. */
export function gatherArcs(round: Exchange): void {
  const { out, owned, vertices } = receivePiece(round);
  arcs.send(round, 0, renameArcs(out, owned, vertices));
}

function ownersOf({ cuts }: Exchange, vertices: Int32Array): Int32Array {
  const owners = new Owners(cuts);
  return vertices.map((vertex) => owners.of(vertex));
}

const perShard = <T>({ cuts }: Exchange, make: () => T): T[] => Array.from({ length: shardCount(cuts) }, make);

/** For each other shard that holds an arc of some of these owned vertices: which, by position and by number. */
export function audiencesOf(
  round: Exchange,
  piece: Piece,
  changed: (v: number) => boolean,
): { shard: number; positions: Int32Array; keys: Int32Array }[] {
  const owners = ownersOf(round, piece.vertices);
  const told = perShard(round, () => new IntList());
  const last = new Int32Array(told.length).fill(-1);
  for (let v = piece.owned.from; v < piece.owned.to; v++) {
    if (!changed(v)) continue;
    last[owners[v]] = v;
    for (const { offsets, neighbours } of [piece.out, piece.in]) {
      for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
        const shard = owners[neighbours[arc]];
        if (last[shard] !== v) told[shard].push(v);
        last[shard] = v;
      }
    }
  }
  return told
    .map((list, shard) => ({ shard, positions: list.view(), keys: pick(piece.vertices, list.view()) }))
    .filter(({ keys }) => keys.length > 0);
}
