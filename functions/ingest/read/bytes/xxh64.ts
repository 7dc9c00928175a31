/** The checksum of a Zstandard frame. */
import { Arena, addressOf, Kernels } from '../../../wasm/arena.ts';
import { binary } from '../../../wasm/generated/xxh64.ts';

const kernels = new Kernels<Record<'begin' | 'stripes' | 'finish', (...args: number[]) => number>>(binary);
const STRIPE_BYTES = 32;
const WINDOW_BYTES = 1 << 15;

export class Xxh64 {
  private readonly arena = new Arena(STRIPE_BYTES + WINDOW_BYTES);
  private readonly lanes = addressOf(this.arena.blank(Uint8Array, STRIPE_BYTES));
  private readonly window = this.arena.blank(Uint8Array, WINDOW_BYTES);
  private readonly calls = this.arena.kernels(kernels);
  private total = 0;

  constructor() {
    this.calls.begin(this.lanes);
  }

  update(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      const filled = this.total % WINDOW_BYTES;
      const part = bytes.subarray(at, at + WINDOW_BYTES - filled);
      this.window.set(part, filled);
      at += part.length;
      this.total += part.length;
      if (filled + part.length === WINDOW_BYTES) this.calls.stripes(this.lanes, addressOf(this.window), WINDOW_BYTES);
    }
  }

  /** Ends the hash. */
  lowWord(): number {
    const rest = this.total % STRIPE_BYTES;
    const whole = (this.total % WINDOW_BYTES) - rest;
    this.calls.stripes(this.lanes, addressOf(this.window), whole);
    return this.calls.finish(this.lanes, addressOf(this.window) + whole, rest, this.total) >>> 0;
  }
}
