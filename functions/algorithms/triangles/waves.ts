/**
 * Sends a shard's wedges to the owners of their middle vertices, a wave at a time.
 *
 * No shard sends more than `room` bytes in a wave, and none is sent more, give or take a fan for each pair of shards.
 * In the first wave every pair has an equal share. After that each receiver's backlog is known, and a sender shares
 * out by what is left, so that the busiest shard's waves are full.
 */
import type { Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { MB } from '../../engine/memory.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { byOwner, type Cuts, shardCount } from '../../graph/cuts.ts';
import { defineChannel, type Rows } from '../../program/scatter.ts';
import type { Wedges } from './wedges.ts';

/** Receivers hold one message at a time, and look at the clock between messages. */
const MESSAGE_BYTES = MB;
const FAN_BYTES = 12;
export const WEDGE_BYTES = 4;

/**
 * Fan i is a wedge of `centres[i]` and the middle `keys[i]` with each of `highs[offsets[i]]` up to
 * `highs[offsets[i + 1]]`. The middles rise.
 */
export type Fans = Rows<{ readonly centres: Int32Array; readonly offsets: Int32Array; readonly highs: Int32Array }>;

export const fanChannel = defineChannel<Fans>('triangles.fans');

/** For each receiver, the next fan to send it and the bytes still to go. */
export interface Unsent {
  readonly next: Int32Array;
  readonly bytes: Float64Array;
}

export interface Wave {
  readonly cuts: Cuts;
  readonly room: number;
  /** The bytes that all shards together have yet to send to each. Unknown before the first wave. */
  readonly awaited?: readonly number[];
}

const sizeOf = ({ offsets, fans }: Wedges, fan: number): number => offsets[fans[2 * fan] + 1] - fans[2 * fan + 1];

export function allUnsent(wedges: Wedges, cuts: Cuts): Unsent {
  const unsent = { next: new Int32Array(shardCount(cuts)), bytes: new Float64Array(shardCount(cuts)) };
  for (const [receiver, start, end] of byOwner(cuts, wedges.vertices)) {
    unsent.next[receiver] = wedges.fanOffsets[start];
    for (let fan = wedges.fanOffsets[start]; fan < wedges.fanOffsets[end]; fan++) {
      unsent.bytes[receiver] += FAN_BYTES + WEDGE_BYTES * sizeOf(wedges, fan);
    }
  }
  return unsent;
}

/** Sends one wave, moves `unsent` on, and returns the number of wedges sent. */
export function sendWave(task: Task, { cuts, room, awaited }: Wave, wedges: Wedges, unsent: Unsent): number {
  const owed = sum(unsent.bytes);
  let sent = 0;
  for (const [receiver, left] of unsent.bytes.entries()) {
    const share = awaited ? left * (room / Math.max(owed, awaited[receiver], 1)) : room / shardCount(cuts);
    for (let quota = Math.min(left, share); quota > 0; ) {
      const message = packFans(wedges, unsent.next[receiver], Math.min(quota, MESSAGE_BYTES));
      const bytes = FAN_BYTES * message.centres.length + WEDGE_BYTES * message.highs.length;
      fanChannel.send(task, receiver, message);
      unsent.next[receiver] += message.centres.length;
      unsent.bytes[receiver] -= bytes;
      quota -= bytes;
      sent += message.highs.length;
    }
  }
  return sent;
}

/** The fewest fans, from `firstFan` on, that make up the bytes. */
function packFans(wedges: Wedges, firstFan: number, bytes: number): Fans {
  const { vertices, neighbours, fans, fanOffsets } = wedges;
  let [count, size] = [0, 0];
  while (FAN_BYTES * count + WEDGE_BYTES * size < bytes) size += sizeOf(wedges, firstFan + count++);
  const [centres, middles] = [new Int32Array(count), new Int32Array(count)];
  const [offsets, highs] = [new Int32Array(count + 1), new Int32Array(size)];
  for (let i = 0, at = 0, middle = lowerBound(fanOffsets, firstFan + 1) - 1; i < count; i++) {
    const fan = firstFan + i;
    while (fanOffsets[middle + 1] <= fan) middle++;
    centres[i] = vertices[wedges.first + fans[2 * fan]];
    middles[i] = vertices[middle];
    for (let arc = fans[2 * fan + 1], end = arc + sizeOf(wedges, fan); arc < end; arc++) {
      highs[at++] = vertices[neighbours[arc]];
    }
    offsets[i + 1] = at;
  }
  return { keys: middles, centres, offsets, highs };
}
