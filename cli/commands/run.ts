import path from 'node:path';
import type { Command } from 'commander';
import { allAnalyses, analyses } from '../../functions/algorithms/registry.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { readOptions } from '../../functions/ingest/read/index.ts';
import { type GivenOptions, keepOptions, runOptions } from '../../functions/job/job.ts';
import { defaultFolder } from '../../runners/folder/result-folder.ts';
import { withProgress } from '../../runners/progress.ts';
import { checkOrder, inputFor, isWorkflowFile, requestFor } from '../../runners/request.ts';
import { startJob } from '../../runners/start-job.ts';
import { announce } from '../closing.ts';
import { addFlags, flagText, givenFlags, optionsOf } from '../flags.ts';
import { loadOwnFiles } from '../own-files.ts';

export interface OutputFlags {
  readonly out?: string;
  readonly stack?: string;
  readonly json?: boolean;
  readonly spreadsheetSafe?: boolean;
}

interface RunFlags extends OutputFlags {
  readonly table?: Readonly<Record<string, string>>;
}

const EXAMPLES = `
Examples:
  graphstep run kcore friends.txt
  graphstep run kcore friends.csv.gz --k 10 --out core10
  graphstep run kcore s3://my-bucket/edges/ --stack graphstep
  graphstep run examples/hits.ts links.txt --directed
  graphstep run examples/top-pages.json links.txt --table titles=pages.csv`;

function analysesHelp(): string {
  const lines = allAnalyses().flatMap(({ name, description, methods, options }) => [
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
  addFlags(command, keepOptions, 'Options:');
  addFlags(command, readOptions, 'Reading the input (detected unless given):');
  for (const analysis of analyses) addFlags(command, analysis.options);
  command.addHelpText('after', analysesHelp);
}

export function jobFlagsOf(command: Command): GivenOptions {
  return givenFlags(command, [
    runOptions,
    keepOptions,
    readOptions,
    ...allAnalyses().map((analysis) => analysis.options),
  ]);
}

function addTable(pair: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [, name, file] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
  if (!name) throw new InputError(`--table must be a name and a file, as in names=people.csv, not "${pair}".`);
  return { ...earlier, [name]: file };
}

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('analyse an edge list, or run a workflow on it')
    .argument(
      '<analyses>',
      'one or more, with commas between, which share one reading of the input; your own as ./mine.ts; or a workflow.json',
    )
    .argument('[input]', 'a file, a folder of parts, a kept graph, an s3:// address, or - for standard input')
    .option('--out <DIR>', 'the result folder, or an s3:// prefix (default: under graphstep-results/)')
    .option('--stack <NAME>', 'run on this deployed stack, and not on this machine')
    .option('--table <NAME=FILE>', "another file for one of a workflow's side tables; repeat for several", addTable);
  addJobFlags(addOutputFlags(command));
  let own = new Map<string, string>();
  program.hook('preSubcommand', async (_, chosen) => {
    if (chosen === command) own = await loadOwnFiles(command, program.args.slice(1));
  });
  command.addHelpText('after', EXAMPLES).action(async (names: string, given: string | undefined, flags: RunFlags) => {
    checkOrder('run', names, given);
    const named = names
      .split(',')
      .filter(Boolean)
      .map((name) => own.get(name) ?? name);
    const what = own.size === 0 && isWorkflowFile(names) ? { workflow: names } : { analyses: named };
    const request = await requestFor({ ...what, options: jobFlagsOf(command), tables: flags.table });
    const input = inputFor(request, given);
    const folder = flags.out ?? defaultFolder(given ?? 'generated', what.analyses ?? [path.parse(names).name]);
    const summary = flags.stack
      ? await startJob(request, input, folder, flags)
      : await withProgress((onStatus) => startJob(request, input, folder, { ...flags, onStatus }));
    announce(summary, folder, flags);
  });
}
