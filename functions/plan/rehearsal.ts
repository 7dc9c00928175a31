/** Learns how a program would cut its work by starting it, so that a plan cannot drift from the planner. */
import type { Outcome, Run, Settings } from '../engine/contract.ts';
import type { Cuts } from '../graph/cuts.ts';

/** A superstep that a program asked for. */
export class Asked {
  constructor(
    readonly step: string,
    /** Absent when the program stopped before any superstep. */
    readonly tasks?: number,
    /** Its shards, if they are ranges of vertices. */
    readonly cuts?: Cuts,
  ) {}
}

/** A run that executes nothing. It hands out the `results` that it has, by step, and throws `Asked` at any other. */
export function idleRun(settings: Settings, results: Readonly<Record<string, unknown>> = {}): Run {
  return {
    id: 'plan',
    settings,
    spread: 1,
    async superstep({ name }, tasks, args): Promise<Outcome<never>> {
      if (Object.hasOwn(results, name)) {
        return { result: results[name] as never, receivers: [], saved: (section) => ({ section, keys: [] }) };
      }
      const cuts = (args as { cuts?: Cuts } | null)?.cuts;
      throw new Asked(name, typeof tasks === 'number' ? tasks : tasks.length, Array.isArray(cuts) ? cuts : undefined);
    },
    once: (name) => Promise.reject(new Asked(name)),
    shared: (_, compute) => compute(),
    discard: () => undefined,
    trace: () => undefined,
    note: () => undefined,
    warn: () => undefined,
  };
}

/** The superstep at which an idle run stopped the program. */
export async function firstAsked(program: Promise<unknown>): Promise<Asked> {
  try {
    await program;
  } catch (error) {
    if (error instanceof Asked) return error;
    throw error;
  }
  return new Asked('none');
}
