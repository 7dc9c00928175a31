import { fromRanges, type Plan, type SuperstepEntry } from './checkpoint.ts';
import type { Outcome, Saved } from './contract.ts';
import { outputKey } from './keys.ts';
import { stateSection } from './task.ts';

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
    entry: SuperstepEntry,
    previous?: Link,
  ) {
    this.result = structuredClone(entry.result) as Result;
    this.receivers = [...new Set(entry.sent.flatMap(([, to]) => fromRanges(to)))].sort((a, b) => a - b);
    this.mail = { superstep, sent: entry.sent };
    const savedAt = { ...previous?.savedAt };
    for (const [name, ranges] of Object.entries(entry.saved)) {
      const supersteps = [...(savedAt[name] ?? [])];
      for (const task of fromRanges(ranges)) supersteps[task] = superstep;
      savedAt[name] = Array.from(supersteps, (at) => at ?? 0);
    }
    this.savedAt = savedAt;
  }

  saved(name: string): Saved {
    const keys = (this.savedAt[name] ?? []).map((at, task) => (at ? outputKey(this.run, at, task) : null));
    return { section: stateSection(name), keys };
  }

  /** The objects that the chain still needs. */
  liveKeys(): Set<string> {
    const states = Object.keys(this.savedAt).flatMap((name) => this.saved(name).keys.filter((key) => key !== null));
    return new Set([...states, ...this.tasks.map((task) => outputKey(this.run, this.superstep, task))]);
  }
}
