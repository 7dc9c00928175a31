import { Cancelled } from '../functions/engine/errors.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

let isCommand = false;

/** Until this is called, signals are left alone: they belong to whichever program has imported this. */
export function heedSignals(): void {
  isCommand = true;
}

/**
 * Gives `work` the chance to stop in good order at Ctrl-C. A second one ends the process at once. The process still
 * ends by the signal, since a shell would otherwise go on with its loop or script.
 */
export async function interruptibly<T>(work: (stop: AbortController) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  const release = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    release();
    process.once('exit', () => process.kill(process.pid, signal));
    stop.abort(new Cancelled(`The run was interrupted by ${signal === 'SIGINT' ? 'Ctrl-C' : signal}.`));
  };
  for (const signal of isCommand ? SIGNALS : []) process.on(signal, interrupt);
  try {
    return await work(stop);
  } finally {
    release();
  }
}
