import type { Command } from 'commander';
import { analyses } from '../../functions/algorithms/registry.ts';
import { readOptions } from '../../functions/ingest/read/index.ts';
import { resolveJob, runOptions } from '../../functions/job/job.ts';
import { printSummary } from '../closing.ts';
import { runEmbedded } from '../embedded/runner.ts';
import { addFlags, flagText, givenFlags, optionsOf } from '../flags.ts';
import { withProgress } from '../progress.ts';
import { defaultFolder } from '../result-folder.ts';
import { runOnStack } from './on-stack.ts';

export interface OutputFlags {
  readonly out?: string;
  readonly stack?: string;
  readonly json?: boolean;
  readonly spreadsheetSafe?: boolean;
}

const EXAMPLES = `
Examples:
  graphstep run kcore friends.txt
  graphstep run kcore friends.csv.gz --k 10 --out core10
  graphstep run kcore s3://my-bucket/edges/ --stack graphstep`;

function analysesHelp(): string {
  const lines = analyses.flatMap(({ name, description, methods, options }) => [
    `  ${name}: ${description}`,
    ...(methods.length > 1 ? [`      ${'--method <M>'.padEnd(22)}  ${methods.join(', ')}`] : []),
    ...optionsOf(options).map(([flag, help]) => `      ${flagText(flag, help).padEnd(22)}  ${help.description}`),
  ]);
  return `\nAnalyses:\n${lines.join('\n')}`;
}

/** The flags of every command that ends with results in a folder. */
export function addOutputFlags(command: Command): Command {
  return command
    .option('--json', 'print the summary as JSON')
    .option('--spreadsheet-safe', "put ' before ids that a spreadsheet would run as formulas");
}

/** The flags that describe a job, and the help on analyses. */
export function addJobFlags(command: Command): void {
  addFlags(command, runOptions, 'Options:');
  addFlags(command, readOptions, 'Reading the input (detected unless given):');
  for (const analysis of analyses) addFlags(command, analysis.options);
  command.addHelpText('after', analysesHelp);
}

export function requestOf(command: Command, names: string): { analyses: string[]; options: Record<string, unknown> } {
  const options = givenFlags(command, [runOptions, readOptions, ...analyses.map((analysis) => analysis.options)]);
  const request = { analyses: names.split(',').filter(Boolean), options };
  resolveJob(request);
  return request;
}

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('analyse an edge list')
    .argument('<analyses>', 'one or more, with commas between; they share one reading of the input')
    .argument('<input>', 'a file, a folder of parts, an s3:// address, or - for standard input')
    .option('--out <DIR>', 'the result folder (default: under graphstep-results/)')
    .option('--stack <NAME>', 'run on this deployed stack, and not on this machine');
  addJobFlags(addOutputFlags(command));
  command.addHelpText('after', EXAMPLES).action(async (names: string, input: string, flags: OutputFlags) => {
    const request = requestOf(command, names);
    const folder = flags.out ?? defaultFolder(input, request.analyses);
    const summary = flags.stack
      ? await runOnStack(flags.stack, request, input, folder, flags)
      : await withProgress((onStatus) => runEmbedded(request, input, { ...flags, folder, onStatus }));
    printSummary(summary, folder, flags.json);
  });
}
