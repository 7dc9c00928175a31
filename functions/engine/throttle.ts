/** Paces an invocation's requests as TCP paces packets: a refusal halves those in flight, and answers win them back. */
import { REQUESTS_IN_FLIGHT } from './section-reader.ts';

const WIDEST = 2 * REQUESTS_IN_FLIGHT;

export class Throttle {
  private window = WIDEST;
  private inFlight = 0;
  /** Refusals of requests that were sent before the window last shrank say nothing new. */
  private era = 0;
  private readonly waiting: (() => void)[] = [];

  /** Runs a request once there is room. It keeps its place in the window while it pauses and tries again. */
  async admit<T>(request: (onRefusal: () => void) => Promise<T>): Promise<T> {
    if (this.inFlight + 1 > this.window) await new Promise<void>((resolve) => this.waiting.push(resolve));
    else this.inFlight++;
    let { era } = this;
    try {
      return await request(() => {
        if (era === this.era)
          [this.window, this.era] = [Math.max(1, Math.min(this.window, this.inFlight) / 2), era + 1];
        era = this.era;
      });
    } finally {
      this.window = Math.min(WIDEST, this.window + 1 / this.window);
      for (this.inFlight--; this.waiting.length > 0 && this.inFlight + 1 <= this.window; this.inFlight++) {
        this.waiting.shift()?.();
      }
    }
  }
}
