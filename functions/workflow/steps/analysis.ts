/** Any registered analysis, as a step. */
import type { AnyAnalysis, Findings } from '../../algorithms/analysis.ts';
import { InputError } from '../../engine/errors.ts';
import type { HeldGraph } from '../../job/kept-graph.ts';
import { joinNumbers } from '../../tables/join.ts';
import { deriveGraph } from '../derive.ts';
import { type BuildContext, defineStepType, type Outputs, type StepType } from '../step-type.ts';

type Options = Readonly<Record<string, unknown>>;

/**
 * What lets a workflow be refused before it runs. An analysis that is not listed may be asked for its graph, which is
 * its `selection`, and the run stops there if it has none.
 */
const GRAPH_ONLY_WITH: Readonly<Record<string, string>> = { kcore: 'k', ktruss: 'k', sphere: 'center' };
const NO_GRAPH =
  /^(triangles|(maximal-)?cliques|rectangles|sssp|degrees|pagerank|components|communities|entropy|embed|links)$/;

function outputsOf({ name }: AnyAnalysis, options: Options): Outputs {
  const tables = {
    '': name !== 'rectangles',
    '-list': options.list === true,
    '-cdf': Array.isArray(options.source) && options.source.length > 1,
    '-edges': options.center !== undefined,
    '-holdout': options.holdout !== undefined,
  };
  const hasGraph = name in GRAPH_ONLY_WITH ? options[GRAPH_ONLY_WITH[name]] !== undefined : !NO_GRAPH.test(name);
  return {
    tables: Object.entries(tables).flatMap(([suffix, isWritten]) => (isWritten ? suffix : [])),
    graph: hasGraph ? 'optional' : undefined,
  };
}

async function graphOf({ name }: AnyAnalysis, context: BuildContext<unknown, Findings>): Promise<HeldGraph> {
  const { run, source, found, table, folds } = context;
  if (name === 'simplify') return deriveGraph(run, source, { sumsWeights: true, folds });
  if (name === 'ktruss' && table) return deriveGraph(run, source, { edges: { table }, folds });
  const listed = !found.selection && name === 'kcore' && table;
  const values = listed ? (await joinNumbers(run, source.graph, table, { column: null })).values : found.selection;
  if (!values)
    throw new InputError(`${name} gives no graph with these options, so no later step can take one from it.`);
  return deriveGraph(run, source, { vertices: { values, label: 0, isNegated: true }, folds });
}

export function analysisStep(analysis: AnyAnalysis): StepType {
  const { name, description, methods } = analysis;
  return defineStepType<unknown, Findings>({
    name,
    description,
    methods,
    options: () => analysis.options,
    check: analysis.check,
    idle: analysis.idle,
    takesGraph: true,
    makesWeights: name === 'simplify',
    writesAs: name,
    // Only a plain run of sssp can be updated, so nothing is stored for that.
    needs: (options) => ({ ...analysis.needs?.(options), keepGraph: false }),
    outputs: (options) => outputsOf(analysis, options as Options),
    run: ({ run, graph, options, method, tables }) => analysis.run(run, graph, options, method, tables),
    build: (context) => graphOf(analysis, context),
    describe: (found) => analysis.describe(found),
  });
}
