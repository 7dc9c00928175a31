/** Runs a request on this machine, with its side tables, and hands over the graphs that it kept. */
import type { Summary } from '../../functions/results/summary.ts';
import type { LocalRequest } from '../request.ts';
import { locateInput } from './inputs.ts';
import { deliverGraphs } from './kept-graphs.ts';
import { type EmbeddedRun, runEmbedded } from './runner.ts';

export async function runLocally(request: LocalRequest, input: string, options: EmbeddedRun): Promise<Summary> {
  const { takesInput: _, tables, ...job } = request;
  const located = Object.entries(tables).map(([name, file]) => [name, locateInput(file)]);
  const summary = await runEmbedded({ ...job, tables: Object.fromEntries(located) }, input, options);
  deliverGraphs(options.folder, summary);
  return summary;
}
