import type { Command } from 'commander';
import * as z from 'zod';
import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { SETTINGS_VARIABLE, type StackSettings } from '../../functions/aws/settings.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { beginInvocation, createHost } from '../../functions/engine/host.ts';
import type { Request } from '../../functions/ingest/read/options.ts';
import type { Platform } from '../../functions/job/index.ts';
import { parseOptions, type RunOptions, resolveWhole } from '../../functions/job/job.ts';
import { planJob, readingOf } from '../../functions/plan/index.ts';
import { describeGraph, type Profile, profileInput } from '../../functions/plan/profile.ts';
import { formatPlan } from '../../functions/plan/text.ts';
import { toggle, wholeNumber } from '../../functions/program/options.ts';
import { isStream, locateInput, openInput } from '../../runners/inputs.ts';
import { connect } from '../../runners/on-stack.ts';
import { checkOrder, inputFor, isWorkflowFile, requestFor } from '../../runners/request.ts';
import { addFlags, givenFlags } from '../flags.ts';
import { loadOwnFiles } from '../own-files.ts';
import { addJobFlags, jobFlagsOf } from './run.ts';

const graphOptions = z.object({
  edges: wholeNumber('its edges, such as 2e9', 1, 1e13),
  vertices: wholeNumber('its vertices', 2, 1e10),
  weighted: toggle('each row has a weight'),
});

const EXAMPLES = `
Examples:
  graphstep plan kcore,triangles friends.txt.gz
  graphstep plan ktruss s3://my-bucket/edges/ --stack graphstep
  graphstep plan examples/top-pages.json links.txt
  graphstep plan kcore --edges 2e9 --vertices 6e7 --worker-memory 10240 --concurrency 200`;

async function profileOf(
  input: string | undefined,
  { edges, vertices, weighted }: z.infer<typeof graphOptions>,
  reading: Request,
): Promise<Profile> {
  if (input === undefined) {
    if (edges && vertices) return describeGraph({ edges, vertices, weighted }, reading);
    throw new InputError('Name an input, or describe a graph with both --edges and --vertices.');
  }
  if ((edges ?? vertices ?? weighted) !== undefined) {
    throw new InputError(
      '--edges, --vertices and --weighted describe a graph in place of an input. Give one or the other.',
    );
  }
  if (isStream(input))
    throw new InputError('A plan needs the size of its input, which a pipe does not tell. Name a file.');
  const location = locateInput(input);
  const { reader } = beginInvocation(createHost({ store: openInput(location.bucket), openInput }));
  return profileInput(reader, location, reading);
}

/** The construct keeps its settings in its functions' environment. */
async function deployedPlatform(name: string): Promise<Platform> {
  const FunctionName = (await connect(name)).outputs.StartFunction;
  const { GetFunctionConfigurationCommand, LambdaClient } = await import('@aws-sdk/client-lambda');
  const { clientOptions, explain } = await import('../../functions/aws/sdk.ts');
  const { Environment } = await new LambdaClient(clientOptions())
    .send(new GetFunctionConfigurationCommand({ FunctionName }))
    .catch((error: unknown) => {
      throw explain(error, `the function ${FunctionName}`);
    });
  const settings = Environment?.Variables?.[SETTINGS_VARIABLE];
  if (settings) return JSON.parse(settings) as StackSettings;
  throw new InputError(
    `The settings of the stack ${name} cannot be read. Give --worker-memory and --concurrency instead.`,
  );
}

/** A stack that is yet to be deployed: the construct's defaults, but for what the job asks. */
function assumedPlatform(asked: RunOptions): Platform {
  const { 'worker-memory': workerMemoryMb, 'max-cost': maxCost } = asked;
  try {
    const props = resolveNumericProps({ workerMemoryMb });
    return { ...props, costCeiling: Math.max(maxCost ?? 0, props.costCeiling) };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(`No stack can have --worker-memory ${workerMemoryMb}. ${error.message}`);
  }
}

export function addPlan(program: Command): void {
  const command = program
    .command('plan')
    .description('estimate the shards, time and cost of a job on AWS, and run nothing')
    .argument('<analyses>', 'one or more, with commas between; your own as ./mine.ts; or a workflow.json')
    .argument('[input]', 'a file, a folder of parts, or an s3:// address')
    .option('--stack <NAME>', "take memory, concurrency and limits from this stack (default: the construct's defaults)")
    .option('--json', 'print the plan as JSON');
  addJobFlags(command);
  addFlags(command, graphOptions, 'Describing a graph, in place of an input:');
  let own = new Map<string, string>();
  program.hook('preSubcommand', async (_, chosen) => {
    if (chosen === command) own = await loadOwnFiles(command, program.args.slice(1));
  });
  command.addHelpText('after', EXAMPLES);
  command.action(async (names: string, input: string | undefined, flags: { stack?: string; json?: boolean }) => {
    checkOrder('plan', names, input);
    const analyses = names
      .split(',')
      .filter(Boolean)
      .map((name) => own.get(name) ?? name);
    const what = own.size === 0 && isWorkflowFile(names) ? { workflow: names } : { analyses };
    const request = await requestFor({ ...what, options: jobFlagsOf(command) });
    const job = await resolveWhole(request);
    const described = parseOptions(graphOptions, givenFlags(command, [graphOptions]));
    const { concurrency } = job.run;
    const platform = flags.stack ? await deployedPlatform(flags.stack) : assumedPlatform(job.run);
    if (!request.takesInput) inputFor(request, input ?? (described.edges ? 'the described graph' : undefined));
    const profile = request.takesInput ? await profileOf(input, described, readingOf(job)) : undefined;
    const plan = await planJob(job, profile, { ...platform, concurrency: concurrency ?? platform.concurrency });
    for (const warning of plan.warnings) process.stderr.write(`warning: ${warning}\n`);
    process.stdout.write(flags.json ? `${JSON.stringify(plan, null, 2)}\n` : formatPlan(plan));
  });
}
