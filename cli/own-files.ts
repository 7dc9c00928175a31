/** `graphstep run ./mine.ts`: the file is loaded before the command line is parsed, since it has flags of its own. */
import type { Command } from 'commander';
import { ownAnalyses } from '../functions/algorithms/registry.ts';
import { isAnalysisFile } from '../runners/request.ts';
import { addFlags, optionsOf } from './flags.ts';

/** The first argument that is no flag's value. An unknown flag ends the search, as it may have one. */
function firstOperand(command: Command, args: readonly string[]): string | undefined {
  for (let i = 0; i < args.length; i++) {
    if (!args[i].startsWith('-')) return args[i];
    if (args[i].includes('=') || ['--', '--help', '-h'].includes(args[i])) continue;
    const flag = command.options.find(({ long }) => long === args[i]);
    if (!flag) return undefined;
    if (flag.required) i++;
  }
  return undefined;
}

/** Loads the files among the command's analyses and gives it their flags. Returns each file's analysis. */
export async function loadOwnFiles(command: Command, args: readonly string[]): Promise<Map<string, string>> {
  const files = firstOperand(command, args)?.split(',').filter(isAnalysisFile) ?? [];
  if (files.length === 0) return new Map();
  const [{ compileScript }, { loadAnalysis }] = await Promise.all([
    import('../functions/own/compile.ts'),
    import('../functions/own/index.ts'),
  ]);
  const names = new Map(files.map((file) => [file, loadAnalysis(compileScript(file))]));
  for (const { options } of ownAnalyses()) {
    addFlags(command, options);
    // A built-in analysis may have the flag too, and differ on whether it takes a value.
    for (const [name, { value }] of optionsOf(options)) {
      for (const flag of command.options) if (flag.name() === name) flag.required = value !== undefined;
    }
  }
  return names;
}
