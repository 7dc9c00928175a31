import { fromRanges, type Plan, type SavedAt, type SuperstepEntry } from './checkpoint.ts';
import type { Outcome, Saved } from './contract.ts';
import { bagKey, outputKey } from './keys.ts';
import { STATE } from './task.ts';

/** A committed superstep as a link of its chain: where its messages are, and each task's latest state. */
export class Link<Result = unknown> implements Outcome<Result> {
  readonly result: Result;
  readonly receivers: readonly number[];
  readonly mail: Plan['mail'];
  readonly savedAt: Plan['saved'];

  constructor(
    private readonly run: string,
    private readonly superstep: number,
    private readonly tasks: readonly number[],
    private readonly entry: SuperstepEntry,
    previous?: Link,
  ) {
    this.result = structuredClone(entry.result) as Result;
    this.receivers = fromRanges(entry.receivers);
    this.mail = entry.mail;
    const savedAt = { ...previous?.savedAt };
    for (const [name, triples] of Object.entries(entry.saved)) {
      const places: SavedAt[] = [...(savedAt[name] ?? [])];
      for (let i = 0; i < triples.length; i += 3) places[triples[i]] = [superstep, triples[i + 1], triples[i + 2]];
      savedAt[name] = Array.from(places, (at) => at ?? null);
    }
    this.savedAt = savedAt;
  }

  saved(name: string): Saved {
    const places = this.savedAt[name] ?? [];
    return {
      section: STATE + name,
      keys: places.map((at, task) => at && outputKey(this.run, at[0], task)),
      extents: places.map((at) => at && [at[1], at[2]]),
    };
  }

  /** The objects that the chain still needs. */
  liveKeys(): Set<string> {
    const states = Object.keys(this.savedAt).flatMap((name) => this.saved(name).keys.filter((key) => key !== null));
    const bag = this.mail?.bag ? [bagKey(this.run, this.superstep)] : [];
    return new Set([...states, ...bag, ...this.tasks.map((task) => outputKey(this.run, this.superstep, task))]);
  }

  /** Once the next superstep is over, no replay needs this one's addresses, which are most of a journal. */
  forgetMail(): void {
    this.entry.mail = undefined;
  }
}
