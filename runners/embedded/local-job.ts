/** Runs a request on this machine, with its side tables. */
import type { Summary } from '../../functions/results/summary.ts';
import { locateInput } from '../inputs.ts';
import type { LocalRequest } from '../request.ts';
import { type EmbeddedRun, runEmbedded } from './runner.ts';

export function runLocally(request: LocalRequest, input: string, options: EmbeddedRun): Promise<Summary> {
  const { takesInput: _, tables, ...job } = request;
  const located = Object.entries(tables).map(([name, file]) => [name, locateInput(file)]);
  return runEmbedded({ ...job, tables: Object.fromEntries(located) }, input, options);
}
