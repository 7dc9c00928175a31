/** Short rows, parsed by a workshop's threads straight into the collector. */
import { addressOf, addressOrNone } from '../../../wasm/arena.ts';
import type { RowCollector } from '../../row-collector.ts';
import type { Workshop } from '../../whole/workshop.ts';
import { advance, type IntegerShape } from './integer-rows.ts';
import { LOOK_AHEAD } from './short-rows.ts';
import { LF, type TextWindow } from './window.ts';

const CHUNK_BYTES = 1 << 16;
const MOST_CHUNKS = 40;

/**
 * Each chunk is taken to have a row for every line, which says where its rows go. The rows count up to the first chunk in
 * which that is not so.
 */
export class TeamRows {
  private readonly text: Uint8Array;
  /** For each chunk: where its text and its rows begin, how many it has, and where it stopped. */
  private readonly cuts: Uint32Array;
  private readonly firsts: Uint32Array;
  private readonly counts: Uint32Array;
  private readonly stops: Uint32Array;

  constructor(private readonly shop: Workshop) {
    const { arena } = shop;
    this.text = arena.blank(Uint8Array, MOST_CHUNKS * CHUNK_BYTES + LOOK_AHEAD);
    [this.cuts, this.firsts, this.counts, this.stops] = [0, 1, 2, 3].map(() =>
      arena.blank(Uint32Array, MOST_CHUNKS + 1),
    );
  }

  /** As `readShortRows`, but it may stop before any row. */
  read(window: TextWindow, collector: RowCollector, { delimiter, alternative, mark }: IntegerShape): void {
    const { text, cuts, firsts, counts, stops } = this;
    const { arena, team } = this.shop;
    if (!arena.holds(collector.ends)) return;
    const chunks = this.cut(window);
    const [start, length] = [addressOf(text), cuts[chunks] - addressOf(text)];
    text.set(window.bytes.subarray(window.at, window.at + length + LOOK_AHEAD));
    team.run('countLines', chunks, addressOf(cuts), addressOf(counts));
    firsts[0] = collector.rows;
    for (let i = 0; i < chunks; i++) firsts[i + 1] = Math.min(firsts[i] + counts[i], collector.ends.length / 2);
    const rows = [addressOf(collector.ends), mark === 0 ? 0 : addressOrNone(collector.weights)];
    const [bounds, outputs] = [[cuts, firsts].map(addressOf), [counts, stops].map(addressOf)];
    team.run('parseLines', chunks, ...bounds, delimiter, alternative, ...rows, ...outputs);
    for (let i = 0, at = window.at; i < chunks; i++) {
      advance(window, collector, at + stops[i] - start, firsts[i] + counts[i]);
      if (stops[i] !== cuts[i + 1] || collector.rows !== firsts[i + 1]) return;
    }
  }

  /** Cuts what is in view after line feeds, and says into how many chunks. */
  private cut({ bytes, at, stop }: TextWindow): number {
    const { cuts, text } = this;
    const end = Math.min(stop, at + MOST_CHUNKS * CHUNK_BYTES);
    let chunks = 0;
    cuts[0] = addressOf(text);
    for (let from = at; chunks < MOST_CHUNKS; ) {
      const length = bytes.subarray(from, Math.min(end, from + CHUNK_BYTES)).lastIndexOf(LF) + 1;
      if (length === 0) break;
      from += length;
      cuts[chunks + 1] = cuts[chunks++] + length;
    }
    return chunks;
  }
}
