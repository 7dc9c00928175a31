/** A job's stages, each with the work that its own code says it would take. */

import type { AnyAnalysis } from '../algorithms/analysis.ts';
import { allAnalyses } from '../algorithms/registry.ts';
import type { Run, Settings } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { type Graph, storedBytes } from '../graph/graph.ts';
import { foldsOf, viewFor } from '../held/input-graph.ts';
import { ingestWork } from '../ingest/cost.ts';
import type { Assembly } from '../ingest/layout.ts';
import { planPieces } from '../ingest/pieces.ts';
import { aheadBytesFor } from '../ingest/read/bytes/ranges.ts';
import { leastPieces } from '../ingest/read/index.ts';
import type { ChosenAnalysis, ResolvedJob } from '../job/job.ts';
import { inputNeedsOf } from '../job/program.ts';
import { type Cost, lightWork, type Work } from '../program/cost.ts';
import { field } from '../program/fields.ts';
import type { AnyRounds } from '../program/rounds.ts';
import { roundsWork } from '../program/rounds-work.ts';
import { planEdgeTable, planVertexTable, smallTableWork } from '../results/cost.ts';
import type { CheckedStep } from '../workflow/check.ts';
import { INPUT } from '../workflow/format.ts';
import { namedBy } from './degrees.ts';
import { type Profile, profileModel } from './profile.ts';
import { type LikelyGraph, likelyGraph } from './stored-graph.ts';

export interface Stage extends Cost {
  readonly name: string;
  /** The graph that its tasks are told of. */
  readonly graph?: Graph;
  readonly refusal?: string;
}

interface Held extends LikelyGraph {
  readonly profile: Profile;
  readonly usesWeights: boolean;
  /** The shared work that has been done on it. */
  readonly done: Set<string | undefined>;
}

/** An analysis that declares no cost is taken for one that trades a real number a vertex, for the usual rounds. */
const USUAL_ROUNDS: AnyRounds = {
  name: 'usual',
  arcs: ['all'],
  ghosts: 'all',
  fields: () => ({ shared: { value: field(Float64Array) } }),
  round: () => undefined,
};

function planningRun(settings: Settings): Run {
  const refuse = (): never => {
    throw new Error('a cost can only plan');
  };
  const running = { superstep: refuse, once: refuse, shared: refuse, discard: refuse, trace: refuse, note: refuse };
  return { id: 'plan', settings, spread: 1, warn: () => undefined, ...running };
}

function usualCost(run: Run, graph: Graph): Cost {
  const rounds = roundsWork(run, graph, USUAL_ROUNDS, null);
  return { shards: rounds.tasks, work: [rounds, planVertexTable(run, graph, ['real'], rounds.cuts)], isRough: true };
}

function assemble(run: Run, profile: Profile, folds: Assembly['weights'], isRead: boolean): Cost & LikelyGraph {
  const { files, vertices, degrees, weighted, weightBytes, estimate } = profile;
  const textBytes = isRead ? profile.textBytes : 0;
  const pieces = Math.max(leastPieces(files, textBytes), planPieces(run, estimate));
  const likely = likelyGraph(run, profile, pieces, folds);
  const { graph } = likely;
  const known = {
    textBytes,
    vertices,
    ids: pieces * namedBy(degrees, 1 / pieces),
    aheadBytes: aheadBytesFor(run.settings),
    valueBytes: weighted ? weightBytes : 0,
    graphBytes: sum(graph.kinds?.map((kind) => storedBytes(graph, kind, 0)) ?? []),
  };
  const tasks = { pieces, builders: graph.parts.length };
  const work = ingestWork(run, { ...estimate, rows: profile.rows }, tasks, known, isRead ? profile : undefined);
  return { ...likely, shards: pieces, work };
}

function analyse(run: Run, source: Held, graph: Graph, { analysis, options, method }: ChosenAnalysis): Cost {
  const cost = analysis.cost?.(run, graph, options, method) ?? usualCost(run, graph);
  const work = cost.work
    .flatMap((some) => [some, ...(some.around ?? [])])
    .filter(({ sharedAs }) => sharedAs === undefined || !source.done.has(sharedAs));
  for (const { sharedAs } of work) source.done.add(sharedAs);
  return { ...cost, work };
}

/** A graph that a step derives is taken to be as large as its source, and a table to take a superstep to read. */
async function planStep(run: Run, step: CheckedStep, graphs: Map<string, Held>): Promise<Stage> {
  const { name, type, options, method, demands } = step;
  const source = graphs.get(step.from ?? '');
  const graph = source && viewFor(source, step.need);
  const analysis: AnyAnalysis | undefined = allAnalyses().find((known) => known.name === type.name);
  const reading = Object.keys(step.reads).map(() => lightWork(1));
  const ran: Cost =
    analysis && source && graph
      ? analyse(run, source, graph, { analysis, options, method })
      : { shards: 1, work: type.run ? [smallTableWork] : [], isRough: type.run !== undefined };
  const stage = { ...ran, name, graph, work: [...reading, ...ran.work], isRough: ran.isRough || reading.length > 0 };
  if (!type.build || demands.length === 0) return stage;

  const { generatedBy } = await import('../workflow/steps/generate.ts');
  const profile =
    source?.profile ?? (type.name === 'generate' ? profileModel(generatedBy(options as object)) : undefined);
  const like = profile ?? [...graphs.values()][0]?.profile;
  if (!like) return { ...stage, isRough: true };
  const made = assemble(run, like, foldsOf(demands), false);
  graphs.set(name, { ...made, profile: like, usesWeights: source?.usesWeights ?? false, done: new Set() });
  const listing: Work[] = step.isExported ? [planEdgeTable(run, made.graph, like.weighted ? ['integer'] : [])] : [];
  const work = [...stage.work, ...made.work, ...listing];
  const shards = analysis ? stage.shards : made.shards;
  return { ...made, name, shards, work, isRough: stage.isRough || source !== undefined || !profile };
}

/** `profile` is absent for a workflow that generates its graphs. `first` is then that of the first one. */
export async function stagesOf(
  job: ResolvedJob,
  settings: Settings,
  profile?: Profile,
): Promise<{ stages: Stage[]; first?: Profile }> {
  const run = planningRun(settings);
  const graphs = new Map<string, Held>();
  const stages: Stage[] = [];
  if (profile) {
    const { graph, ...ingest } = assemble(run, profile, foldsOf(inputNeedsOf(job), profile.weighted), true);
    const input: Held = { graph, profile, usesWeights: job.read.weight !== undefined, done: new Set() };
    graphs.set(INPUT, input);
    stages.push({ ...ingest, name: 'ingest' });
    for (const chosen of job.chosen) {
      const view = viewFor(input, chosen.analysis.needs?.(chosen.options, chosen.method) ?? {});
      stages.push({ ...analyse(run, input, view, chosen), name: chosen.analysis.name, graph: view });
    }
  }
  for (const step of job.workflow?.steps ?? []) stages.push(await planStep(run, step, graphs));
  return { stages, first: [...graphs.values()][0]?.profile };
}
