/**
 * Clique records as they travel. A record is a clique, then how many candidates it has, then those: the vertices
 * above the clique that are adjacent to all of it, in order. The records of one superstep have cliques of one size.
 */
import type { Task } from '../../engine/contract.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { type Cuts, ownerOf, shardCount } from '../../graph/cuts.ts';

export interface Records {
  readonly records: Int32Array;
}

/** Messages are filled in place, and are short enough that their unused ends do not count. */
const MESSAGES_PER_SHARE = 8;
const MOST_MESSAGE_INTS = 1 << 16;

/** One wave of one task's records. */
export class Outbox {
  /** Records sent, a copy for each shard counted. */
  sent = 0;
  /** True once the task, or its share of some receiver, has had a wave's worth. */
  isFull = false;
  private ints = 0;
  private readonly messages: Int32Array[];
  private readonly used: Int32Array;
  private readonly intsTo: Int32Array;
  private readonly messageInts: number;

  /** No shard sends or receives much more than `waveInts`, if at most `senders` tasks send. */
  constructor(
    private readonly task: Task,
    private readonly cuts: Cuts,
    private readonly waveInts: number,
    private readonly senders: number,
  ) {
    const shards = shardCount(cuts);
    this.messages = new Array<Int32Array>(shards).fill(new Int32Array(0));
    this.used = new Int32Array(shards);
    this.intsTo = new Int32Array(shards);
    this.messageInts = Math.min(MOST_MESSAGE_INTS, Math.ceil(waveInts / shards / MESSAGES_PER_SHARE));
  }

  /**
   * Sends the clique, once, to each shard that owns one of `candidates[from]` up to `candidates[to]`, with the
   * candidates from that shard's first. The last has none above it, so nobody needs to try it.
   */
  add(clique: Int32Array, candidates: Int32Array, from: number, to: number): void {
    for (let first = from; first < to - 1; ) {
      const shard = ownerOf(this.cuts, candidates[first]);
      const length = clique.length + 1 + to - first;
      if (this.used[shard] + length > this.messages[shard].length) {
        this.post(shard);
        this.messages[shard] = new Int32Array(Math.max(length, this.messageInts));
      }
      const message = this.messages[shard];
      let at = this.used[shard];
      for (let i = 0; i < clique.length; i++) message[at++] = clique[i];
      message[at++] = to - first;
      for (let i = first; i < to; i++) message[at++] = candidates[i];
      this.used[shard] = at;
      this.sent++;
      this.ints += length;
      this.intsTo[shard] += length;
      if (this.ints >= this.waveInts || this.intsTo[shard] * this.senders >= this.waveInts) this.isFull = true;
      first = lowerBound(candidates, this.cuts[shard + 1], first, to);
    }
  }

  close(): void {
    for (let shard = 0; shard < this.messages.length; shard++) this.post(shard);
  }

  private post(shard: number): void {
    if (this.used[shard] > 0) this.task.send(shard, { records: this.messages[shard].subarray(0, this.used[shard]) });
    this.used[shard] = 0;
  }
}
