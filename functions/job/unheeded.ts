/** Warnings that a job will not heed something: an option that it was given, or what its file says of itself. */
import type { GraphNeeds, IdleOptions } from '../algorithms/analysis.ts';
import { KEPT_NEEDS } from '../held/kept-graph.ts';
import type { Unused } from '../ingest/read/index.ts';
import type { ResolvedJob } from './job.ts';

const listed = (names: readonly string[], word: string): string =>
  names.length > 1 ? `${names.slice(0, -1).join(', ')} ${word} ${names.at(-1)}` : names[0];

/** The parts of the job that need this of its input. */
function whoNeeds({ chosen, workflow, keepsInput }: ResolvedJob, test: (need: GraphNeeds) => unknown): string[] {
  return [
    ...chosen
      .filter(({ analysis, options, method }) => test(analysis.needs?.(options, method) ?? {}))
      .map((c) => c.analysis.name),
    ...(workflow?.inputNeeds.some(test) ? ['the workflow'] : []),
    ...(keepsInput && KEPT_NEEDS.some(test) ? ['the kept graph'] : []),
  ];
}

const isGiven = (options: unknown, name: string): boolean =>
  ((options as Readonly<Record<string, unknown>>)[name] ?? false) !== false;

const idleWarnings = (options: unknown, idle: IdleOptions): string[] =>
  Object.entries(idle).flatMap(([name, why]) =>
    why && isGiven(options, name) ? `--${name} does nothing ${why}.` : [],
  );

/** `--undirected` and `--weight none` ask for what such analyses do anyway, and so mislead nobody. */
function idleReadOptions(job: ResolvedJob): IdleOptions {
  const { chosen, workflow, read } = job;
  if (workflow?.inputNeeds.length === 0) {
    const isHeeded = (name: string): boolean =>
      name === 'directed' && workflow.steps.some(({ type }) => type.followsDirected);
    return Object.fromEntries(
      Object.keys(read)
        .filter((name) => !isHeeded(name))
        .map((name) => [name, 'in a workflow that reads no input']),
    );
  }
  const names = chosen.map(({ analysis }) => analysis.name);
  const ignores = workflow
    ? 'for this workflow, whose steps ignore'
    : `for ${listed(names, 'and')}, which ${names.length > 1 ? 'ignore' : 'ignores'}`;
  const isNeeded = (test: (need: GraphNeeds) => unknown): boolean => whoNeeds(job, test).length > 0;
  const isNone = read.weight?.toLowerCase() === 'none';
  const readsWeights = !isNone && isNeeded((need) => need.weights && (need.weightsByDefault || read.weight));
  const weak = names.includes('components') ? ': the components are weak ones, without --strong' : '';
  return {
    directed: !isNeeded((need) => need.direction) && `${ignores} direction${weak}`,
    weight: !isNone && !readsWeights && `${ignores} weights`,
    decimal: !readsWeights && read.where === undefined && 'in a run that reads no weights',
  };
}

/** Analyses share their flags, so an option is idle only if it is so for each that takes it. */
function idleAnalysisOptions({ chosen, run }: ResolvedJob): string[] {
  const idle = chosen.map(({ analysis, options, method }) => analysis.idle?.(options, method) ?? {});
  const isUsed = (name: string): boolean => chosen.some(({ options }, i) => isGiven(options, name) && !idle[i][name]);
  const spare = run.method?.filter((method) => !chosen.some((each) => each.method === method)) ?? [];
  return [
    ...chosen.flatMap(({ options }, i) =>
      idleWarnings(options, Object.fromEntries(Object.entries(idle[i]).filter(([name]) => !isUsed(name)))),
    ),
    ...spare.map((method) => `--method ${method} does nothing: an analysis uses only the first of its methods named.`),
  ];
}

export function warningsOfIdleOptions(job: ResolvedJob): string[] {
  const ofSteps = (job.workflow?.steps ?? []).flatMap(({ name, type, options, method }) =>
    idleWarnings(options, type.idle?.(options, method) ?? {}).map(
      (warning) => `Step ${name}: ${warning.replace(/--([a-z-]+)/g, '"$1"')}`,
    ),
  );
  return [...idleWarnings(job.read, idleReadOptions(job)), ...idleAnalysisOptions(job), ...ofSteps];
}

export function warningsOfUnused(job: ResolvedJob, file: string, { direction, weights }: Unused): string[] {
  const warnings: string[] = [];
  const followers = whoNeeds(job, (need) => need.direction && need.extra !== 'direction');
  if (direction && followers.length > 0 && job.read.directed === undefined && !job.read.undirected) {
    warnings.push(
      `${file} says that it is directed, but was read as undirected for ${listed(followers, 'and')}. ` +
        'Give --directed to follow its arcs, or --undirected if this is what you want.',
    );
  }
  const weighers = whoNeeds(job, (need) => need.weights && !need.weightsByDefault && need.extra !== 'weights');
  if (weights !== undefined && weighers.length > 0 && job.read.weight === undefined) {
    const column = /^[\w.:-]+$/.test(weights) ? weights : JSON.stringify(weights);
    // `--weight none` would take the weights from the others too.
    const canDecline = whoNeeds(job, (need) => need.weightsByDefault).length === 0;
    warnings.push(
      `${file} has weights, which ${listed(weighers, 'and')} can use but will ignore. ` +
        `Give --weight ${column} to use them${canDecline ? ', or --weight none if this is what you want' : ''}.`,
    );
  }
  return warnings;
}
