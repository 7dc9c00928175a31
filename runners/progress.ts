import type { Status } from '../functions/engine/status.ts';
import { countOf } from '../functions/program/numbers.ts';
import { heedSignals } from './interrupt.ts';
import { showWarnings } from './warnings.ts';

/** Where standard error is a log and not a terminal, a line is added at most this often. */
const LOG_INTERVAL_MS = 5000;

export function describeStatus({ state, superstep, stage, step, tasks, error, waitingFor }: Status): string {
  if (state === 'waiting') return `waiting for ${waitingFor}`;
  if (state === 'done') return `done, in ${countOf(superstep, 'superstep')}`;
  if (state !== 'running') return `${state} at superstep ${superstep}: ${error?.message ?? 'no reason was recorded'}`;
  if (!step) return 'starting';
  return `${stage}: superstep ${superstep}, ${step} on ${countOf(tasks ?? 0, 'worker')}`;
}

/** Runs `work` with one line on standard error that follows the run, and is gone when it ends. Ctrl-C stops it. */
export async function withProgress<T>(work: (show: (status: Status) => void) => Promise<T>): Promise<T> {
  heedSignals();
  const { stderr } = process;
  const startedAt = Date.now();
  let text = 'starting';
  const draw = (): void => {
    const line = `${((Date.now() - startedAt) / 1000).toFixed(1)} s  ${text}`;
    stderr.write(stderr.isTTY ? `\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K` : `${line}\n`);
  };
  const timer = setInterval(draw, stderr.isTTY ? 100 : LOG_INTERVAL_MS);
  try {
    return await work((status) => {
      showWarnings(status.warnings);
      text = describeStatus(status);
    });
  } finally {
    clearInterval(timer);
    if (stderr.isTTY) stderr.write('\r\x1b[K');
  }
}
