/** Any registered analysis, as a step. */
import { type AnyAnalysis, type Findings, tablesWrittenBy } from '../../algorithms/analysis.ts';
import { InputError } from '../../engine/errors.ts';
import type { HeldGraph } from '../../held/kept-graph.ts';
import { joinNumbers } from '../../tables/join.ts';
import { deriveGraph } from '../derive.ts';
import { type BuildContext, defineStepType, type Outputs, type StepType } from '../step-type.ts';

type Options = Readonly<Record<string, unknown>>;

function outputsOf(analysis: AnyAnalysis, options: Options): Outputs {
  const { name, gives } = analysis;
  const hasGraph = gives && (gives.onlyWith === undefined || options[gives.onlyWith] !== undefined);
  return {
    tables: tablesWrittenBy(analysis, options).map((table) => table.slice(name.length)),
    graph: hasGraph ? 'optional' : undefined,
  };
}

async function graphOf({ name, gives }: AnyAnalysis, context: BuildContext<unknown, Findings>): Promise<HeldGraph> {
  const { run, source, found, table, folds } = context;
  if (gives?.of === 'summed weights') return deriveGraph(run, source, { sumsWeights: true, folds });
  if (gives?.of === 'listed edges' && table) return deriveGraph(run, source, { edges: { table }, folds });
  const listed = gives?.of === 'listed vertices' && table;
  const values = listed ? (await joinNumbers(run, source.graph, table, { column: null })).values : found.selection;
  if (!values)
    throw new InputError(`${name} gives no graph with these options, so no later step can take one from it.`);
  return deriveGraph(run, source, { vertices: { values, label: 0, isNegated: true }, folds });
}

export function analysisStep(analysis: AnyAnalysis): StepType {
  const { name, description, methods, gives } = analysis;
  const sumsWeights = gives?.of === 'summed weights';
  return defineStepType<unknown, Findings>({
    name,
    description,
    methods,
    options: () => analysis.options,
    check: analysis.check,
    idle: analysis.idle,
    takesGraph: true,
    makesWeights: sumsWeights,
    alwaysUsesWeights: sumsWeights,
    writesAs: name,
    // Only a plain run can be updated, so nothing is stored for that.
    needs: (options, method) => ({ ...analysis.needs?.(options, method), keepGraph: false }),
    outputs: (options) => outputsOf(analysis, options as Options),
    run: ({ run, graph, options, method, tables }) => analysis.run(run, graph, options, method, tables),
    build: (context) => graphOf(analysis, context),
    describe: (found) => analysis.describe(found),
  });
}
